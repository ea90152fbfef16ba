import { member } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { additionOptions, additionOptionsRequest } from "@/lib/passkeys/manage";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route(
    { caller: member, body: additionOptionsRequest, limit: "accountChanges" },
    ({ rt, caller, body }) => additionOptions(rt, caller, body),
  ),
});
