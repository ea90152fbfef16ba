import { revokeOutcome } from "@/lib/console/timeline";
import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: operator }, ({ rt, id }) => revokeOutcome(rt, id)),
});
