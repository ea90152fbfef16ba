import { z } from "zod";
import type { Merchant } from "../database/generated/client";
import { change } from "../ledger/change";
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

/** Revoking twice is no error. Of a revocation and a spend that race, the row's lock lets one win. */
export function revokeVisa(rt: Runtime, jti: string, by: string): Promise<{ revoked: true }> {
  return change(rt, async (tx) => {
    const { count } = await tx.db.visa.updateMany({
      where: { jti, spentAt: null, revokedAt: null },
      data: { revokedAt: new Date(rt.now()) },
    });
    const visa = await tx.db.visa.findUnique({ where: { jti } });
    if (!visa) throw visaNotFound();
    if (visa.spentAt)
      throw new Refusal("already_spent", "The visa was already used, so it is too late to revoke it.");
    if (count > 0)
      tx.record("visa.revoked", { jti, handshakeId: visa.handshakeId, merchantId: visa.merchantId, by });
    return { revoked: true };
  });
}
