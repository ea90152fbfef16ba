import { MAX_DRAFT_BYTES, previewRequest, previewScope } from "@/lib/console/config-drafts";
import { operator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: operator, body: previewRequest, maxBodyBytes: MAX_DRAFT_BYTES }, ({ rt, body }) =>
    previewScope(rt, body),
  ),
});
