import { merchant } from "@/lib/http/callers";
import { BODY_WITH_PARAMS_BYTES, methods, route } from "@/lib/http/route";
import { verifyRequest, verifyVisa } from "@/lib/visas/verify";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route(
    {
      caller: merchant,
      body: verifyRequest,
      maxBodyBytes: BODY_WITH_PARAMS_BYTES,
      refusalFields: { valid: false },
    },
    ({ rt, caller, body }) => verifyVisa(rt, caller, body),
  ),
});
