import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { listPeople, peopleQuery } from "@/lib/people/people";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator, query: peopleQuery }, ({ rt, query }) => listPeople(rt, query)),
});
