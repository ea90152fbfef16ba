import { z } from "zod";
import type { User } from "../database/generated/client";
import { inboxTopic } from "../handshakes/watch";
import { change } from "../ledger/change";
import { countUse } from "../limits/rate-limits";
import { findMerchant } from "../merchants/merchants";
import { Refusal } from "../protocol/errors";
import { plainName } from "../protocol/fields";
import type { Intent } from "../protocol/intent";
import type { Runtime } from "../runtime/runtime";
import { addressedTo } from "./addressed";

const RECENT_MS = 300_000;

export const blockRequest = z.strictObject({ merchantId: plainName, blocked: z.boolean() });

/** Refuses a request that would reach someone who has blocked its merchant, or has had enough of it. */
export async function admitPrompt(
  rt: Runtime,
  { merchantId, approvers: { only, groups } }: Intent,
): Promise<void> {
  if (only) {
    await refuseIfBlocked(rt, only.id, merchantId);
    await countUse(rt, "promptsToPerson", `${merchantId}:${only.id}`);
  } else {
    for (const group of groups) await countUse(rt, "promptsToGroup", `${merchantId}:${group}`);
  }
}

export async function refuseIfBlocked(rt: Runtime, userId: string, merchantId: string): Promise<void> {
  if (await rt.db.block.findUnique({ where: { userId_merchantId: { userId, merchantId } } })) {
    throw new Refusal(
      "merchant_blocked",
      "The approver has blocked this merchant. They can undo that under Account in the wallet.",
    );
  }
}

export async function setBlock(
  rt: Runtime,
  user: User,
  { merchantId, blocked }: z.infer<typeof blockRequest>,
): Promise<{ blocked: boolean }> {
  const block = { userId: user.id, merchantId };
  await change(rt, async (tx) => {
    await findMerchant(tx.db, merchantId);
    const { count } = await (blocked
      ? tx.db.block.createMany({ data: block, skipDuplicates: true })
      : tx.db.block.deleteMany({ where: block }));
    if (count > 0) tx.record("user.blocked_merchant", { ...block, blocked });
    tx.announce(inboxTopic(user.id));
  });
  return { blocked };
}

/** Requests that were sent to this person or that they answered in the last five minutes, and the one at hand. */
export async function countRecentRequests(rt: Runtime, user: User, handshakeId: string): Promise<number> {
  const createdAfter = new Date(rt.now() - RECENT_MS);
  const sent = await addressedTo(rt.db, user, { createdAfter });
  const answered = await rt.db.decision.findMany({
    where: { userId: user.id, createdAt: { gt: createdAfter } },
    select: { handshakeId: true },
    take: 100,
  });
  return new Set([
    handshakeId,
    ...sent.map(({ id }) => id),
    ...answered.map((decision) => decision.handshakeId),
  ]).size;
}
