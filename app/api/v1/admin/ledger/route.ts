import { operator } from "@/lib/http/callers";
import { streamed } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { exportLedger } from "@/lib/ledger/export";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator }, async ({ rt }) =>
    streamed(await exportLedger(rt), { "content-type": "application/x-ndjson" }),
  ),
});
