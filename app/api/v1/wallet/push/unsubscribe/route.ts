import { member } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { unsubscribe, unsubscription } from "@/lib/inbox/push";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: member, body: unsubscription }, ({ rt, caller, body }) =>
    unsubscribe(rt, caller, body.endpoint),
  ),
});
