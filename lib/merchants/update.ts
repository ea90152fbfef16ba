import { z } from "zod";
import type { Prisma } from "../database/generated/client";
import { saveState, type Handshake } from "../handshakes/store";
import { change, type Change } from "../ledger/change";
import { boundsOf } from "../mandates/store";
import { hash } from "../protocol/hash";
import { VISA_LIFETIME_S } from "../protocol/limits";
import { randomToken } from "../protocol/random";
import { matchesAny } from "../protocol/scopes";
import type { Runtime } from "../runtime/runtime";
import { revokeUnspent } from "../visas/revoke";
import { domainName } from "./domains";
import { findMerchant, lockMerchant, newMerchant } from "./merchants";
import { readMerchant, type MerchantRecord } from "./records";

export const merchantChanges = newMerchant
  .omit({ id: true })
  .extend({ disabled: z.boolean(), domain: domainName.nullable() })
  .partial();

/** Whether something that was asked for with these scopes must end. */
type IsLost = (scopes: string[]) => boolean;

/** What the merchant may no longer ask for ends in the same commit: handshakes, mandates and visas. */
export async function updateMerchant(
  rt: Runtime,
  id: string,
  changes: z.infer<typeof merchantChanges>,
): Promise<MerchantRecord> {
  const { disabled, domain, name, ...plain } = changes;
  await change(rt, async (tx) => {
    await findMerchant(tx.db, id);
    // A use of a mandate locks it before its merchant, so this does too.
    await lockMandates(rt, tx, id);
    const before = await lockMerchant(tx, id);
    const disabledAt = (disabled ?? !!before.disabledAt) ? (before.disabledAt ?? new Date(rt.now())) : null;
    const isNewDomain = domain !== undefined && domain !== before.domain;
    const after = await tx.db.merchant.update({
      where: { id },
      data: {
        ...plain,
        name,
        disabledAt,
        ...(isNewDomain && { domain, domainToken: domain && randomToken(), domainProvedAt: null }),
      },
    });
    tx.record("merchant.updated", {
      merchantId: id,
      ...plain,
      disabled,
      domain,
      nameHash: name && hash(name),
    });

    const isLost: IsLost = (scopes) =>
      !!disabledAt ||
      scopes.some((scope) => matchesAny(before.scopes, scope) && !matchesAny(after.scopes, scope));
    if (disabled || changes.scopes) {
      await cancelPending(rt, tx, id, isLost);
      await revokeVisas(rt, tx, id, isLost, await revokeMandates(rt, tx, id, isLost));
    }
  });
  return readMerchant(rt, id);
}

/** Locks the signed mandate behind each live one that the merchant holds. */
async function lockMandates(rt: Runtime, tx: Change, merchantId: string): Promise<void> {
  await tx.db.$executeRaw`
    SELECT FROM "Mandate" WHERE id IN (
      SELECT coalesce("parentId", id) FROM "Mandate"
      WHERE "merchantId" = ${merchantId} AND "revokedAt" IS NULL AND "expiresAt" > ${new Date(rt.now())}
    ) ORDER BY id FOR NO KEY UPDATE`;
}

async function cancelPending(rt: Runtime, tx: Change, merchantId: string, isLost: IsLost): Promise<void> {
  const pending = await tx.db.$queryRaw<Handshake[]>`
    SELECT id, "merchantId", "intentHash", "approverId", groups, scope FROM "Handshake"
    WHERE "merchantId" = ${merchantId} AND status = 'pending' ORDER BY id FOR NO KEY UPDATE`;
  for (const handshake of pending.filter(({ scope }) => isLost(scope.split(" "))))
    await saveState(tx, handshake, { status: "cancelled", atMs: rt.now() });
}

/** Returns the ids of those that ended, with all that was delegated from them. */
async function revokeMandates(
  rt: Runtime,
  tx: Change,
  merchantId: string,
  isLost: IsLost,
): Promise<string[]> {
  // Again, for any that was granted while we waited for its handshake.
  await lockMandates(rt, tx, merchantId);
  const now = new Date(rt.now());
  const live = await tx.db.mandate.findMany({
    where: { merchantId, revokedAt: null, expiresAt: { gt: now } },
  });
  const lost = { in: live.filter((mandate) => isLost(boundsOf(mandate).scopes)).map(({ id }) => id) };
  const ended = await tx.db.mandate.updateManyAndReturn({
    where: { OR: [{ id: lost }, { parentId: lost }], revokedAt: null },
    data: { revokedAt: now },
  });
  for (const { id, merchantId } of ended) tx.record("mandate.revoked", { mandate: id, merchantId });
  return ended.map(({ id }) => id);
}

async function revokeVisas(
  rt: Runtime,
  tx: Change,
  merchantId: string,
  isLost: IsLost,
  mandateIds: string[],
): Promise<void> {
  const expiresAt = { gt: new Date(rt.now()) };
  const live = await tx.db.handshake.findMany({
    where: {
      merchantId,
      endedAt: { gt: new Date(rt.now() - 2_000 * VISA_LIFETIME_S) },
      visa: { spentAt: null },
    },
    select: { id: true, scope: true },
  });
  const handshakeIds = live.filter(({ scope }) => isLost(scope.split(" "))).map(({ id }) => id);
  const which: Prisma.VisaWhereInput[] = [
    { handshakeId: { in: handshakeIds } },
    { mandateId: { in: mandateIds } },
  ];
  await revokeUnspent(rt, tx, { OR: which, expiresAt });
}
