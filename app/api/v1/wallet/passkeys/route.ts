import { member } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { addPasskey, additionRequest } from "@/lib/passkeys/manage";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route(
    { caller: member, body: additionRequest, limit: "accountChanges" },
    async ({ rt, caller, body }) => json(await addPasskey(rt, caller, body), 201),
  ),
});
