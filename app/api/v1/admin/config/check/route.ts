import { checkDraft, draftRequest, MAX_DRAFT_BYTES } from "@/lib/console/config-drafts";
import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: operator, body: draftRequest, maxBodyBytes: MAX_DRAFT_BYTES }, ({ body }) =>
    checkDraft(body),
  ),
});
