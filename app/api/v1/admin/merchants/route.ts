import { operator } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { createMerchant, newMerchant } from "@/lib/merchants/merchants";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: operator, body: newMerchant }, async ({ rt, body }) =>
    json(await createMerchant(rt, body), 201),
  ),
});
