import { operator } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { createWebhook, listWebhooks, newWebhook, OPERATOR } from "@/lib/webhooks/webhooks";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator }, ({ rt, id }) => listWebhooks(rt, id)),
  POST: route({ caller: operator, body: newWebhook }, async ({ rt, id, body }) =>
    json(await createWebhook(rt, OPERATOR, id, body), 201),
  ),
});
