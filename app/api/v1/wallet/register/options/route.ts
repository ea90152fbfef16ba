import { ownPage } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { registrationOptions, registrationRequest } from "@/lib/passkeys/register";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: ownPage, body: registrationRequest, limit: "signUpOptions" }, ({ rt, body }) =>
    registrationOptions(rt, body),
  ),
});
