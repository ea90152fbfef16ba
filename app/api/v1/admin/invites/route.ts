import { operator } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { createInvite, newInvite } from "@/lib/people/invites";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: operator, body: newInvite }, async ({ rt, body }) =>
    json(await createInvite(rt, body), 201),
  ),
});
