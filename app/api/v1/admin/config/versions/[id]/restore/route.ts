import { applyQuery, restoreVersion } from "@/lib/console/config-history";
import { confirmedOperator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: confirmedOperator, query: applyQuery }, ({ rt, id, query }) =>
    restoreVersion(rt, id, query.base),
  ),
});
