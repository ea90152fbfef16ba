import { z } from "zod";
import type { Merchant } from "../database/generated/client";
import { createHandshake } from "../handshakes/create";
import { handshakeRequest } from "../handshakes/request";
import type { Runtime } from "../runtime/runtime";
import { boundsFields } from "./bounds";

export const mandateRequest = handshakeRequest
  .pick({ approver: true, requestedBy: true, requestId: true, returnUrl: true, ttlMs: true })
  .extend(boundsFields);

/** A mandate is asked for with an ordinary handshake, so it takes its scopes' own approvers and quorum. */
export function requestMandate(
  rt: Runtime,
  merchant: Merchant,
  request: z.infer<typeof mandateRequest>,
): ReturnType<typeof createHandshake> {
  const { approver, requestedBy, requestId, returnUrl, ttlMs, ...bounds } = request;
  const action = {
    scope: bounds.scopes,
    method: "POST",
    endpoint: "vfa:mandate",
    audience: "vfa:mandate",
  } as const;
  return createHandshake(rt, merchant, {
    ...action,
    approver,
    requestedBy,
    requestId,
    returnUrl,
    ttlMs,
    bounds,
  });
}
