import { redeemShortCode, shortCodeRequest } from "@/lib/handshakes/short-code";
import { member } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: member, body: shortCodeRequest, limit: "codesFromAddress" }, ({ rt, caller, body }) =>
    redeemShortCode(rt, caller, body.code),
  ),
});
