import { z } from "zod";
import type { User } from "../database/generated/client";
import { assertionOptions } from "../passkeys/assertions";
import { issueChallenge } from "../passkeys/challenges";
import { personOf } from "../people/usernames";
import { Refusal } from "../protocol/errors";
import { challengeOf, isOpenToAnyone, type Decision, type Statement } from "../protocol/intent";
import { linkCodeOf } from "../protocol/links";
import type { Choice, OpenedHandshake } from "../protocol/wallet";
import type { Runtime } from "../runtime/runtime";
import { objectionTo } from "./approvers";
import { refuseUnlessPending } from "./state";
import { findHandshake, type Handshake } from "./store";

export const openRequest = z.strictObject({ link: z.string() });

export async function openHandshake(rt: Runtime, user: User | null, link: string): Promise<OpenedHandshake> {
  const handshake = await findHandshake(rt, { linkCode: linkCodeOf(link, rt.settings.publicUrl) });
  refuseUnlessPending(handshake, rt.now());
  admitViewer(handshake, user);

  const { id, status, intent, intentHash, display, expMs } = handshake;
  const passkeys = user ? await rt.db.passkey.findMany({ where: { userId: user.id } }) : [];
  // Both choices share the nonce, so signing one uses up the other.
  const nonce = await issueChallenge(rt, `decide:${id}`, {}, expMs);
  const choice = async (decision: Decision): Promise<Choice> => {
    const statement: Statement = { v: 1, intentHash, decision, nonce };
    return { statement, options: await assertionOptions(rt, challengeOf(statement), passkeys) };
  };
  return {
    id,
    status,
    intent,
    display,
    choices: { ACCEPT: await choice("ACCEPT"), REJECT: await choice("REJECT") },
    user: user && personOf(user),
    signedBy: handshake.decisions.map((decision) => decision.user.username),
    nowMs: rt.now(),
  };
}

function admitViewer({ intent }: Handshake, user: User | null): void {
  if (isOpenToAnyone(intent.approvers)) return;
  if (!user) throw new Refusal("sign_in_required", "This request is for named approvers. Sign in to see it.");
  const objection = objectionTo(user, intent.approvers);
  if (objection) throw objection;
}
