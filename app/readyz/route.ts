import { anyone } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { readiness } from "@/lib/runtime/health";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: anyone }, ({ rt }) => readiness(rt)),
});
