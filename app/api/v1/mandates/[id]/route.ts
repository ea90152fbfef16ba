import { merchant } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { managedMandate, viewOf } from "@/lib/mandates/store";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: merchant }, async ({ rt, caller, id }) =>
    viewOf(rt, await managedMandate(rt, caller.id, id)),
  ),
});
