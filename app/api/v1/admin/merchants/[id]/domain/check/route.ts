import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { proveDomain } from "@/lib/merchants/domains";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: operator }, ({ rt, id }) => proveDomain(rt, id)),
});
