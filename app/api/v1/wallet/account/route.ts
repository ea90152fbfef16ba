import { member } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { readAccount } from "@/lib/people/account";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: member }, ({ rt, caller }) => readAccount(rt, caller)),
});
