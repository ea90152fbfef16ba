import { z } from "zod";
import { change } from "../ledger/change";
import { admitSigner, verifyAssertion } from "../passkeys/assertions";
import { consumeChallenge } from "../passkeys/challenges";
import { assertion } from "../passkeys/credentials";
import { Refusal } from "../protocol/errors";
import { opaqueText } from "../protocol/fields";
import { canonical, hash } from "../protocol/hash";
import { challengeOf, DECISIONS, MAX_REASON_LENGTH, type HandshakeStatus } from "../protocol/intent";
import type { Runtime } from "../runtime/runtime";
import { refuseIfStopped } from "../visas/kill-switch";
import { mintVisa, type Authority } from "../visas/mint";
import { objectionTo } from "./approvers";
import { advance, refuseUnlessPending } from "./state";
import { findHandshake, lockHandshake, saveState } from "./store";

const statement = z
  .strictObject({
    v: z.literal(1),
    intentHash: opaqueText,
    decision: z.enum(DECISIONS),
    nonce: opaqueText,
    reason: z.string().min(1).max(MAX_REASON_LENGTH).optional(),
  })
  .refine(({ decision, reason }) => decision === "REJECT" || reason === undefined, {
    path: ["reason"],
    error: "belongs only in a REJECT",
  });

export const decideRequest = z.strictObject({ id: z.string(), statement, credential: assertion });

/** Takes a signed ACCEPT or REJECT. The signer is whoever's passkey made the assertion, signed in or not. */
export async function decide(
  rt: Runtime,
  { id, statement, credential }: z.infer<typeof decideRequest>,
): Promise<{ status: HandshakeStatus }> {
  const seen = await findHandshake(rt, { id });
  refuseUnlessPending(seen, rt.now());
  if (statement.intentHash !== seen.intentHash) {
    throw new Refusal("statement_mismatch", "The statement is about another request. Open this one again.");
  }
  if (statement.decision === "ACCEPT") await refuseIfStopped(rt, [seen.merchantId]);
  const signer = await verifyAssertion(rt, credential, challengeOf(statement));

  return change(rt, async (tx) => {
    const user = await admitSigner(rt, tx, signer);
    const handshake = await lockHandshake(tx, id);
    const { intent, intentHash } = handshake;
    const { decision } = statement;
    // Read under the lock: time spent waiting for it counts against the window.
    const atMs = rt.now();
    const next = advance(handshake, { type: "sign", userId: user.id, decision }, atMs);
    await consumeChallenge(rt, tx, `decide:${id}`, statement.nonce);
    const objection = objectionTo(user, intent.approvers);
    if (objection) throw objection;

    const evidence = {
      statement: canonical(statement),
      assertion: canonical(credential),
      publicKey: signer.passkey.publicKey,
    };
    await tx.db.decision.create({
      data: { handshakeId: id, userId: user.id, decision, ...evidence, createdAt: new Date(atMs) },
    });
    tx.record("handshake.signed", {
      handshakeId: id,
      intentHash,
      userId: user.id,
      decision,
      statementHash: hash(evidence.statement),
      assertionHash: hash(evidence.assertion),
    });

    const authority: Authority = {
      sub: user.id,
      approval: "passkey",
      approvers: next.quorum > 1 ? next.acceptedBy : undefined,
    };
    const sealedVisa =
      next.status === "accepted"
        ? await mintVisa(rt, tx, { intent, intentHash, atMs }, authority)
        : undefined;
    await saveState(tx, handshake, { status: next.status, atMs, sealedVisa });
    return { status: next.status };
  });
}
