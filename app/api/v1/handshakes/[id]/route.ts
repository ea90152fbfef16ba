import { merchantView } from "@/lib/handshakes/views";
import { waitForHandshake, waitQuery } from "@/lib/handshakes/wait";
import { merchant } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: merchant, query: waitQuery }, async ({ rt, caller, id, query, request }) =>
    merchantView(rt, await waitForHandshake(rt, { id, merchantId: caller.id }, query, request.signal)),
  ),
});
