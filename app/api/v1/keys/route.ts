import { anyone } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: anyone }, ({ rt }) => rt.keys.current.history(rt.now())),
});
