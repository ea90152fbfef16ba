import { confirmedOperator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { revokeApiKey } from "@/lib/merchants/api-keys";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  DELETE: route({ caller: confirmedOperator }, ({ rt, id }) => revokeApiKey(rt, id)),
});
