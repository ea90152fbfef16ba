import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { killSwitchRequest, readKillSwitch, setKillSwitch } from "@/lib/visas/kill-switch";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator }, ({ rt }) => readKillSwitch(rt)),
  PUT: route({ caller: operator, body: killSwitchRequest }, ({ rt, body }) => setKillSwitch(rt, body)),
});
