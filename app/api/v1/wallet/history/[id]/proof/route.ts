import { member } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { signedBy } from "@/lib/inbox/history";
import { proofOf } from "@/lib/proofs/bundle";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: member }, async ({ rt, caller, id }) => proofOf(rt, await signedBy(rt, caller, id))),
});
