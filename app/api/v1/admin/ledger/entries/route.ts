import { entriesQuery, listEntries } from "@/lib/console/entries";
import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator, query: entriesQuery }, ({ rt, query }) => listEntries(rt, query)),
});
