import { anyone } from "@/lib/http/callers";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { JWKS_MAX_AGE_S } from "@/lib/keys/rotation";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: anyone }, ({ rt }) =>
    json(rt.keys.current.keySet(rt.now()), 200, {
      "cache-control": `public, max-age=${JWKS_MAX_AGE_S}`,
      "access-control-allow-origin": "*",
    }),
  ),
});
