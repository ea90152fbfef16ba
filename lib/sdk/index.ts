export type { Reason } from "../protocol/errors";
export type { VisaClaims } from "../protocol/visa";
export type { WebhookEvent } from "../protocol/webhook";
export { Vfa } from "./client";
export {
  CancelledError,
  DeniedError,
  ExpiredError,
  RejectedError,
  RequestError,
  UnreachableError,
  VfaError,
  visaOf,
} from "./errors";
export { visaChecker, type CheckerOptions, type ForwardedRequest } from "./forwarded";
export type { Frozen } from "./frozen";
export type { Fetch } from "./transport";
export type * from "./types";
