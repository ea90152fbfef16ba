import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { revokeInvite } from "@/lib/people/open-invites";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  DELETE: route({ caller: operator }, ({ rt, id }) => revokeInvite(rt, id)),
});
