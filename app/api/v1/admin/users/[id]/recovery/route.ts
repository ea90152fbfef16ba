import { confirmedOperator } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { issueRecovery } from "@/lib/passkeys/recovery";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: confirmedOperator }, async ({ rt, id }) => json(await issueRecovery(rt, id), 201)),
});
