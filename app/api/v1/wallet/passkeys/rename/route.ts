import { member } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { renamePasskey, renameRequest } from "@/lib/passkeys/manage";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: member, body: renameRequest, limit: "accountChanges" }, ({ rt, caller, body }) =>
    renamePasskey(rt, caller, body),
  ),
});
