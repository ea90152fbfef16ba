import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { resendDelivery } from "@/lib/webhooks/deliveries";
import { OPERATOR } from "@/lib/webhooks/webhooks";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: operator }, ({ rt, id }) => resendDelivery(rt, OPERATOR, id)),
});
