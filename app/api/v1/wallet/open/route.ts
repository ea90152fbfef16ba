import { openHandshake, openRequest } from "@/lib/handshakes/open";
import { wallet } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: wallet, body: openRequest }, ({ rt, caller, body }) =>
    openHandshake(rt, caller, body.link),
  ),
});
