import { merchant } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { revokeOwnVisa, revokeRequest } from "@/lib/visas/revoke";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: merchant, body: revokeRequest }, ({ rt, caller, body }) =>
    revokeOwnVisa(rt, caller, body.visa),
  ),
});
