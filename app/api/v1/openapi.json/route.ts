import { anyone } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { openApiDocument } from "@/lib/openapi/document";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: anyone }, ({ rt }) =>
    json(openApiDocument(rt.settings.publicUrl), 200, { "access-control-allow-origin": "*" }),
  ),
});
