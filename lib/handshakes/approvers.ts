import type { Scope } from "../config/catalogue";
import type { User } from "../database/generated/client";
import { userDisabled } from "../people/people";
import { findUser, personOf } from "../people/usernames";
import { Refusal } from "../protocol/errors";
import type { Approvers } from "../protocol/intent";
import type { Runtime } from "../runtime/runtime";
import type { HandshakeRequest } from "./request";

/** Every scope's approvers apply: a signer must be in each group, and the largest quorum holds. */
export async function approversFor(
  rt: Runtime,
  scopes: Scope[],
  request: Pick<HandshakeRequest, "approver" | "requestedBy">,
): Promise<Approvers> {
  const named = scopes.flatMap(({ approvers }) => (approvers === "anyone" ? [] : approvers));
  const only = await namedUser(rt, "approver", request.approver);
  const requester = await namedUser(rt, "requestedBy", request.requestedBy);
  const approvers: Approvers = {
    groups: [...new Set(named.map(({ group }) => group))],
    quorum: Math.max(1, ...named.map(({ quorum }) => quorum ?? 1)),
    only: only && personOf(only),
    requestedBy: requester && personOf(requester),
  };
  if (only && (approvers.quorum > 1 || objectionTo(only, approvers))) {
    throw new Refusal(
      "unreachable_quorum",
      "The `approver` cannot approve this alone: they asked for it, are disabled or outside the scope's group, or it needs more signers.",
    );
  }
  return approvers;
}

/** Why `user`, with the groups that they have at this moment, may not sign. */
export function objectionTo(user: User, approvers: Approvers): Refusal | undefined {
  if (user.disabledAt) return userDisabled();
  if (approvers.requestedBy?.id === user.id) {
    return new Refusal("requester_cannot_sign", "You asked for this, so someone else has to decide it.");
  }
  const isNamed = !approvers.only || approvers.only.id === user.id;
  if (!isNamed || !approvers.groups.every((group) => user.groups.includes(group))) {
    return new Refusal(
      "not_an_approver",
      "This request is for other people to decide. Sign in as one of its approvers.",
    );
  }
  return undefined;
}

async function namedUser(
  rt: Runtime,
  field: string,
  idOrName: string | undefined,
): Promise<User | undefined> {
  if (idOrName === undefined) return undefined;
  const user = await findUser(rt.db, idOrName);
  if (!user) throw new Refusal("unknown_user", `${field} is not the username or id of an existing user.`);
  return user;
}
