import { member } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { revokeAsSigner } from "@/lib/inbox/history";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: member }, ({ rt, caller, id }) => revokeAsSigner(rt, caller, id)),
});
