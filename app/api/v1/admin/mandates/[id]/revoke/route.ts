import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { revokeMandate } from "@/lib/mandates/grant";
import { findMandate } from "@/lib/mandates/store";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: operator }, async ({ rt, id }) => revokeMandate(rt, await findMandate(rt, id))),
});
