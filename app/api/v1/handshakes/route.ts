import { createHandshake } from "@/lib/handshakes/create";
import { handshakeRequest } from "@/lib/handshakes/request";
import { merchantView } from "@/lib/handshakes/views";
import { merchant } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { BODY_WITH_PARAMS_BYTES, methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route(
    { caller: merchant, body: handshakeRequest, maxBodyBytes: BODY_WITH_PARAMS_BYTES },
    async ({ rt, caller, body }) => {
      const { handshake, repeat } = await createHandshake(rt, caller, body);
      return json(await merchantView(rt, handshake), repeat ? 200 : 201);
    },
  ),
});
