import { confirmedOperator } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { addApiKey, apiKeyRequest } from "@/lib/merchants/api-keys";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: confirmedOperator, body: apiKeyRequest }, async ({ rt, id, body }) =>
    json(await addApiKey(rt, id, body), 201),
  ),
});
