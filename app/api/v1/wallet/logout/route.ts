import { wallet } from "@/lib/http/callers";
import { readCookie, setCookie } from "@/lib/http/cookies";
import { json } from "@/lib/http/respond";
import { methods, route } from "@/lib/http/route";
import { endSession } from "@/lib/people/sessions";

export const { GET, POST, PUT, PATCH, DELETE } = methods({
  POST: route({ caller: wallet }, async ({ rt, caller, request }) => {
    const token = readCookie(rt.settings, request.headers, "vfa_session");
    if (caller && token) await endSession(rt, caller.id, token);
    return json({ user: null }, 200, setCookie(rt.settings, "vfa_session", "", 0));
  }),
});
