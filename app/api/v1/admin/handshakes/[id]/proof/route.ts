import { findHandshake } from "@/lib/handshakes/store";
import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { proofOf } from "@/lib/proofs/bundle";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: operator }, async ({ rt, id }) => proofOf(rt, await findHandshake(rt, { id }))),
});
