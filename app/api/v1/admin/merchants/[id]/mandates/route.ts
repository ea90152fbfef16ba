import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { listMandates, mandatesQuery } from "@/lib/merchants/records";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator, query: mandatesQuery }, ({ rt, id, query }) => listMandates(rt, id, query)),
});
