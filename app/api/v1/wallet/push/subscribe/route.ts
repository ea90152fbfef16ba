import { member } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { subscribe, subscription } from "@/lib/inbox/push";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: member, body: subscription, limit: "accountChanges" }, ({ rt, caller, body }) =>
    subscribe(rt, caller, body),
  ),
});
