import { confirmedOperator, operator } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { createInvite, newInvite } from "@/lib/people/invites";
import { invitesQuery, listInvites } from "@/lib/people/open-invites";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator, query: invitesQuery }, ({ rt, query }) => listInvites(rt, query)),
  POST: route({ caller: confirmedOperator, body: newInvite }, async ({ rt, body }) =>
    json(await createInvite(rt, body), 201),
  ),
});
