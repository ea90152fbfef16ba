import { z } from "zod";
import type { Merchant, Prisma } from "../database/generated/client";
import { change, type Change } from "../ledger/change";
import { Refusal } from "../protocol/errors";
import type { Runtime } from "../runtime/runtime";
import { verifySignature } from "./signature";
import { visaNotFound } from "./verify";

export const revokeRequest = z.strictObject({ visa: z.string() });

export async function revokeOwnVisa(
  rt: Runtime,
  merchant: Merchant,
  token: string,
): Promise<{ revoked: true }> {
  const { claims } = await verifySignature(rt, token);
  if (claims.merchantId !== merchant.id) throw visaNotFound();
  return revokeVisa(rt, claims.jti, `merchant:${merchant.id}`);
}

/** Revoking twice is no error. */
export function revokeVisa(rt: Runtime, jti: string, by?: string): Promise<{ revoked: true }> {
  return change(rt, async (tx) => {
    await revokeUnspent(rt, tx, { jti }, by);
    const visa = await tx.db.visa.findUnique({ where: { jti } });
    if (!visa) throw visaNotFound();
    if (visa.spentAt)
      throw new Refusal("already_spent", "The visa was already used, so it is too late to revoke it.");
    return { revoked: true };
  });
}

/** Of a revocation and a spend that race, the row's lock lets one win. Rows are locked in the spender's order. */
export async function revokeUnspent(
  rt: Runtime,
  tx: Change,
  which: Prisma.VisaWhereInput,
  by?: string,
): Promise<void> {
  const unspent = { spentAt: null, revokedAt: null };
  const visas = await tx.db.visa.findMany({ where: { ...which, ...unspent } });
  for (const { jti, handshakeId, merchantId } of visas.sort((a, b) => (a.jti < b.jti ? -1 : 1))) {
    const { count } = await tx.db.visa.updateMany({
      where: { jti, ...unspent },
      data: { revokedAt: new Date(rt.now()) },
    });
    if (count > 0) tx.record("visa.revoked", { jti, handshakeId, merchantId, by });
  }
}
