import { merchant } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { asMerchant, createWebhook, listWebhooks, newWebhook } from "@/lib/webhooks/webhooks";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: merchant }, ({ rt, caller }) => listWebhooks(rt, caller.id)),
  POST: route({ caller: merchant, body: newWebhook }, async ({ rt, caller, body }) =>
    json(await createWebhook(rt, asMerchant(caller), caller.id, body), 201),
  ),
});
