import { readActivity } from "@/lib/console/activity";
import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator }, ({ rt }) => readActivity(rt)),
});
