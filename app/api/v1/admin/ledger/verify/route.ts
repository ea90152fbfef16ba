import { verifyWithProgress } from "@/lib/console/verification";
import { operator } from "@/lib/http/callers";
import { streamed } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: operator }, async ({ rt }) =>
    // `no-transform` keeps compression from holding the progress back.
    streamed(await verifyWithProgress(rt), {
      "content-type": "application/x-ndjson",
      "cache-control": "no-store, no-transform",
    }),
  ),
});
