import { merchant } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { resendDelivery } from "@/lib/webhooks/deliveries";
import { asMerchant } from "@/lib/webhooks/webhooks";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: merchant }, ({ rt, caller, id }) => resendDelivery(rt, asMerchant(caller), id)),
});
