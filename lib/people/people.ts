import { z } from "zod";
import type { Passkey, Prisma, User } from "../database/generated/client";
import { PAGE_SIZE, pageOf } from "../database/paging";
import { change, type Change } from "../ledger/change";
import { Refusal } from "../protocol/errors";
import { attributeName, attributeValue, opaqueText, plainName } from "../protocol/fields";
import type { Attributes, Person } from "../protocol/intent";
import { OPERATORS, type Account, type Page } from "../protocol/wallet";
import type { Runtime } from "../runtime/runtime";
import { attributesOf } from "./attributes";
import { findUser, personOf, usernameKey } from "./usernames";

export { OPERATORS };

export const peopleQuery = z.object({
  q: opaqueText.optional(),
  group: plainName.optional(),
  cursor: opaqueText.optional(),
});

export const personChanges = z.strictObject({
  /** Replaces all of the person's groups. */
  groups: z.array(plainName).max(100).optional(),
  /** Merged into those on record; null removes one. */
  attributes: z.record(attributeName, attributeValue.nullable()).optional(),
  disabled: z.boolean().optional(),
});

/** A person as the operator sees them. */
export interface PersonRecord extends Person {
  groups: string[];
  attributes: Attributes;
  disabled: boolean;
  createdMs: number;
  passkeys: Account["passkeys"];
}

export function userDisabled(): Refusal {
  return new Refusal("user_disabled", "This account is disabled. Ask the operator.");
}

export async function requireUser(db: Prisma.TransactionClient, idOrName: string): Promise<User> {
  const user = await findUser(db, idOrName);
  if (!user)
    throw new Refusal("user_not_found", "There is nobody with this username or id. Check its spelling.");
  return user;
}

/** Holds a person until the change ends. Their signatures wait for it, so none is made on stale rights. */
export async function lockUser(tx: Change, id: string): Promise<User> {
  await tx.db.$executeRaw`SELECT FROM "User" WHERE id = ${id} FOR NO KEY UPDATE`;
  return requireUser(tx.db, id);
}

export async function listPeople(
  rt: Runtime,
  { q, group, cursor }: z.infer<typeof peopleQuery>,
): Promise<Page<PersonRecord>> {
  const rows = await rt.db.user.findMany({
    where: {
      usernameKey: { startsWith: q && usernameKey(q).replace(/[\\%_]/g, "\\$&"), gt: cursor },
      groups: group ? { has: group } : undefined,
    },
    include: { passkeys: true },
    orderBy: { usernameKey: "asc" },
    take: PAGE_SIZE + 1,
  });
  return pageOf(
    rows,
    (user) => user.usernameKey,
    (user) => recordOf(user, user.passkeys),
  );
}

export async function readPerson(rt: Runtime, idOrName: string): Promise<PersonRecord> {
  const user = await requireUser(rt.db, idOrName);
  return recordOf(user, await rt.db.passkey.findMany({ where: { userId: user.id } }));
}

export async function updatePerson(
  rt: Runtime,
  idOrName: string,
  changes: z.infer<typeof personChanges>,
): Promise<PersonRecord> {
  const { id } = await requireUser(rt.db, idOrName);
  await change(rt, async (tx) => {
    await tx.lock(OPERATORS);
    const before = await lockUser(tx, id);
    const groups = changes.groups && [...new Set(changes.groups)];
    const attributes = Object.entries({ ...attributesOf(before), ...changes.attributes }).filter(
      ([, value]) => value !== null,
    );
    const disabledAt =
      (changes.disabled ?? !!before.disabledAt) ? (before.disabledAt ?? new Date(rt.now())) : null;
    await tx.db.user.update({
      where: { id },
      data: { groups, disabledAt, attributes: JSON.stringify(Object.fromEntries(attributes)) },
    });
    if (before.groups.includes(OPERATORS) && !before.disabledAt && (await countOperators(tx.db)) === 0) {
      throw new Refusal("last_operator", "This is the last operator. Make someone else an operator first.");
    }
    if (disabledAt) await signOutEverywhere(tx, id);
    const attributeNames = changes.attributes && Object.keys(changes.attributes);
    tx.record("user.updated", { userId: id, groups, disabled: changes.disabled, attributeNames });
  });
  return readPerson(rt, id);
}

export function countOperators(db: Prisma.TransactionClient): Promise<number> {
  return db.user.count({ where: { groups: { has: OPERATORS }, disabledAt: null } });
}

export async function signOutEverywhere(tx: Change, userId: string): Promise<void> {
  await tx.db.session.deleteMany({ where: { userId } });
  await tx.db.pushSubscription.deleteMany({ where: { userId } });
}

function recordOf(user: User, passkeys: Passkey[]): PersonRecord {
  return {
    ...personOf(user),
    groups: user.groups,
    attributes: attributesOf(user),
    disabled: user.disabledAt !== null,
    createdMs: user.createdAt.getTime(),
    passkeys: passkeys
      .map(({ id, name, publicKey, createdAt, lastUsedAt }) => ({
        id,
        name,
        publicKey,
        createdMs: createdAt.getTime(),
        lastUsedMs: lastUsedAt?.getTime(),
      }))
      .sort((a, b) => a.createdMs - b.createdMs),
  };
}
