import { member } from "@/lib/http/callers";
import { signedIn } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { removalRequest, removePasskey } from "@/lib/passkeys/manage";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route(
    { caller: member, body: removalRequest, limit: "accountChanges" },
    async ({ rt, caller, body }) => signedIn(rt, await removePasskey(rt, caller, body), 200),
  ),
});
