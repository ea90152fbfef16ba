import { z } from "zod";
import { actionFields, scopeList } from "../protocol/action";
import { opaqueText, scopeName } from "../protocol/fields";
import { MIN_TTL_MS } from "../protocol/limits";

export const handshakeRequest = z.strictObject({
  scope: z
    .union([scopeName, scopeList], {
      error: (issue) =>
        issue.input === undefined ? "is required" : "must be a scope name or a list of them",
    })
    .transform((scope) => [scope].flat()),
  ...actionFields,
  ttlMs: z.int().min(MIN_TTL_MS).optional(),
  requestId: opaqueText.optional(),
  merchantId: opaqueText.optional(),
  nonce: opaqueText.optional(),
  approver: opaqueText.optional(),
  requestedBy: opaqueText.optional(),
  returnUrl: z.string().max(2048).optional(),
  mandate: opaqueText.optional(),
  jkt: opaqueText.optional(),
});

export type HandshakeRequest = z.infer<typeof handshakeRequest>;
