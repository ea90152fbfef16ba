import { merchant } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { delegateMandate, delegationRequest } from "@/lib/mandates/grant";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: merchant, body: delegationRequest }, async ({ rt, caller, id, body }) =>
    json(await delegateMandate(rt, caller, id, body), 201),
  ),
});
