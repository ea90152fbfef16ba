import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { allDeliveriesQuery, listDeliveries } from "@/lib/webhooks/deliveries";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator, query: allDeliveriesQuery }, ({ rt, query }) => listDeliveries(rt, query)),
});
