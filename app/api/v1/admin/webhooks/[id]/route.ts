import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { deleteWebhook, OPERATOR } from "@/lib/webhooks/webhooks";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  DELETE: route({ caller: operator }, ({ rt, id }) => deleteWebhook(rt, OPERATOR, id)),
});
