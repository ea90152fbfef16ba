import type { Prisma, User } from "../database/generated/client";

/** The handshakes that name this person, alone or by their groups, from merchants that they have not blocked. */
export function addressedTo(
  db: Prisma.TransactionClient,
  user: User,
  filter: { pendingAt: Date } | { createdAfter: Date },
): Promise<{ id: string }[]> {
  const [pendingAt, createdAfter] =
    "pendingAt" in filter ? [filter.pendingAt, null] : [null, filter.createdAfter];
  return db.$queryRaw`
    SELECT id FROM "Handshake" h
    WHERE ((status = 'pending' AND "expiresAt" > ${pendingAt}::timestamp) OR "createdAt" > ${createdAfter}::timestamp)
      AND groups <@ ${user.groups}::text[]
      AND ("approverId" = ${user.id} OR ("approverId" IS NULL AND groups <> '{}'))
      AND NOT EXISTS (SELECT FROM "Block" WHERE "userId" = ${user.id} AND "merchantId" = h."merchantId")
    ORDER BY "createdAt" DESC LIMIT 100`;
}
