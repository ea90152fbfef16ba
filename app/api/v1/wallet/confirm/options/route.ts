import { member } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { confirmationOptions } from "@/lib/passkeys/confirm";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: member, limit: "signIns" }, ({ rt, caller }) => confirmationOptions(rt, caller)),
});
