import { newOrder, placeOrder, shopper } from "@/lib/demo/shop";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: shopper, body: newOrder, limit: "demoOrders" }, async ({ rt, body }) =>
    json(await placeOrder(rt, body.kind), 201),
  ),
});
