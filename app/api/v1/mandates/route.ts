import { merchantView } from "@/lib/handshakes/views";
import { merchant } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { mandateRequest, requestMandate } from "@/lib/mandates/request";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: merchant, body: mandateRequest }, async ({ rt, caller, body }) => {
    const { handshake, repeat } = await requestMandate(rt, caller, body);
    return json(await merchantView(rt, handshake), repeat ? 200 : 201);
  }),
});
