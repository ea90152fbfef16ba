import { merchant } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { receiptReport, reportReceipt } from "@/lib/receipts/report";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: merchant, body: receiptReport }, ({ rt, caller, body }) =>
    reportReceipt(rt, caller, body),
  ),
});
