import { merchant } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { deliveriesQuery, listDeliveries } from "@/lib/webhooks/deliveries";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: merchant, query: deliveriesQuery }, ({ rt, caller, query }) =>
    listDeliveries(rt, { ...query, merchantId: caller.id }),
  ),
});
