import { confirmedOperator, operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { readMerchant } from "@/lib/merchants/records";
import { merchantChanges, updateMerchant } from "@/lib/merchants/update";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator }, ({ rt, id }) => readMerchant(rt, id)),
  PATCH: route({ caller: confirmedOperator, body: merchantChanges }, ({ rt, id, body }) =>
    updateMerchant(rt, id, body),
  ),
});
