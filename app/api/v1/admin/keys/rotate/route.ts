import { confirmedOperator } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { rotateKey } from "@/lib/keys/rotation";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: confirmedOperator }, ({ rt }) => rotateKey(rt)),
});
