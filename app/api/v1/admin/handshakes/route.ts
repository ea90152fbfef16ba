import { searchHandshakes, searchQuery } from "@/lib/console/search";
import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator, query: searchQuery }, ({ rt, query }) => searchHandshakes(rt, query)),
});
