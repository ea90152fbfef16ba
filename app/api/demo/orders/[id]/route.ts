import { readOrder, shopper } from "@/lib/demo/shop";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: shopper }, ({ rt, id }) => readOrder(rt, id)),
});
