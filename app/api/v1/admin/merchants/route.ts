import { confirmedOperator, operator } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { createMerchant, newMerchant } from "@/lib/merchants/merchants";
import { listMerchants, merchantsQuery } from "@/lib/merchants/records";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator, query: merchantsQuery }, ({ rt, query }) => listMerchants(rt, query)),
  POST: route({ caller: confirmedOperator, body: newMerchant }, async ({ rt, body }) =>
    json(await createMerchant(rt, body), 201),
  ),
});
