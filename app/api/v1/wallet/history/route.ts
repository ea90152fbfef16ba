import { member } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { historyQuery, listHistory } from "@/lib/inbox/history";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: member, query: historyQuery }, ({ rt, caller, query }) =>
    listHistory(rt, caller, query),
  ),
});
