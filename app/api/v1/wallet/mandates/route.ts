import { member } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { liveMandatesOf } from "@/lib/mandates/store";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: member }, ({ rt, caller }) => liveMandatesOf(rt, caller.id)),
});
