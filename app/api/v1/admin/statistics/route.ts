import { readStatistics, statisticsQuery } from "@/lib/console/statistics";
import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator, query: statisticsQuery }, ({ rt, query }) => readStatistics(rt, query)),
});
