import { merchant } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { asMerchant, deleteWebhook } from "@/lib/webhooks/webhooks";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  DELETE: route({ caller: merchant }, ({ rt, caller, id }) => deleteWebhook(rt, asMerchant(caller), id)),
});
