import { listVersions, versionsQuery } from "@/lib/console/config-history";
import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator, query: versionsQuery }, ({ rt, query }) => listVersions(rt, query)),
});
