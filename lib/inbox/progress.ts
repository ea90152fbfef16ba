import type { User } from "../database/generated/client";
import { objectionTo } from "../handshakes/approvers";
import { findHandshake, handshakeNotFound } from "../handshakes/store";
import { isOpenToAnyone, type Decision, type HandshakeStatus } from "../protocol/intent";
import type { Runtime } from "../runtime/runtime";

export type Progress = {
  status: HandshakeStatus;
  signers: { username: string; decision: Decision }[];
};

/** How a request stands, for its named approvers and for whoever has signed it. */
export async function progressOf(rt: Runtime, user: User, id: string): Promise<Progress> {
  const { status, intent, decisions } = await findHandshake(rt, { id });
  const isApprover = !isOpenToAnyone(intent.approvers) && !objectionTo(user, intent.approvers);
  if (!isApprover && !decisions.some(({ userId }) => userId === user.id)) throw handshakeNotFound();
  return {
    status,
    signers: decisions.map((signed) => ({
      username: signed.user.username,
      decision: signed.decision as Decision,
    })),
  };
}
