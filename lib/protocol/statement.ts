import { z } from "zod";
import { attributeName, attributeValue, opaqueText } from "./fields";
import { DECISIONS, MAX_REASON_LENGTH, type Statement } from "./intent";

export const statementSchema: z.ZodType<Statement> = z
  .strictObject({
    v: z.literal(1),
    intentHash: opaqueText,
    decision: z.enum(DECISIONS),
    nonce: opaqueText,
    reason: z.string().min(1).max(MAX_REASON_LENGTH).optional(),
    attributes: z.record(attributeName, attributeValue).optional(),
    number: z
      .string()
      .regex(/^\d\d$/, "must be two digits")
      .optional(),
  })
  .refine(({ decision, reason }) => decision === "REJECT" || reason === undefined, {
    path: ["reason"],
    error: "belongs only in a REJECT",
  })
  .refine(({ decision, attributes }) => decision === "ACCEPT" || !attributes, {
    path: ["attributes"],
    error: "belong only in an ACCEPT",
  });
