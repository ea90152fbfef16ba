import { pageView } from "@/lib/handshakes/views";
import { waitForHandshake, waitQuery } from "@/lib/handshakes/wait";
import { anyone } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: anyone, query: waitQuery }, async ({ rt, id, query, request }) =>
    pageView(rt, await waitForHandshake(rt, { pageToken: id }, query, request.signal)),
  ),
});
