import type { User } from "../database/generated/client";
import { vapidKeys } from "../inbox/push";
import type { Account } from "../protocol/wallet";
import type { Runtime } from "../runtime/runtime";
import { readPerson } from "./people";
import { personOf } from "./usernames";

export async function readAccount(rt: Runtime, user: User): Promise<Account> {
  const { groups, attributes, passkeys } = await readPerson(rt, user.id);
  const blocked = await rt.db.merchant.findMany({
    where: { blocks: { some: { userId: user.id } } },
    select: { id: true, name: true },
    orderBy: { name: "asc" },
  });
  return { user: personOf(user), groups, attributes, passkeys, blocked, pushKey: vapidKeys(rt).publicKey };
}
