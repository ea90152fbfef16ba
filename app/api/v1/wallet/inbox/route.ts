import { member } from "@/lib/http/callers";
import { methods, route } from "@/lib/http/route";
import { inboxQuery, waitForInbox } from "@/lib/inbox/inbox";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  GET: route({ caller: member, query: inboxQuery }, ({ rt, caller, query, request }) =>
    waitForInbox(rt, caller, query, request.signal),
  ),
});
