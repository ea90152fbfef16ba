import { cancelHandshake } from "@/lib/handshakes/cancel";
import { merchantView } from "@/lib/handshakes/views";
import { merchant } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: merchant }, async ({ rt, caller, id }) =>
    merchantView(rt, await cancelHandshake(rt, { id, merchantId: caller.id }, `merchant:${caller.id}`)),
  ),
});
