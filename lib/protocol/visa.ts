import type { Attributes } from "./intent";

export const VISA_TYPE = "vfa-visa+jwt";
export const DEFAULT_AUDIENCE = "gateway";

export const SIGNING_ALGORITHMS = ["ES256", "EdDSA"] as const;
export type SigningAlgorithm = (typeof SIGNING_ALGORITHMS)[number];

export interface VisaClaims {
  iss: string;
  /** The user id of the signer whose ACCEPT completed the approval or the mandate; for a rule, `merchant:<id>`. */
  sub: string;
  aud: string;
  merchantId: string;
  /** Scope names, joined with spaces. */
  scope: string;
  endpoint: string;
  nonce: string;
  iat: number;
  exp: number;
  kid: string;
  jti: string;
  method: string;
  bodyHash: string;
  /** Present when the body is not JSON, and `bodyHash` is of its bytes. */
  contentType?: string;
  intentHash: string;
  approval: "passkey" | "mandate" | "policy";
  mandate?: string;
  rule?: string;
  cnf?: { jkt: string };
  /** Under a delegated mandate: the two merchants, and the delegation's scopes and end. */
  delegator?: string;
  delegate?: string;
  delegationScope?: string;
  delegationExp?: number;
  /** The user ids of all signers, when a quorum was needed. */
  approvers?: string[];
  /** What `sub` chose to share, of what the scope releases. */
  attributes?: Attributes;
}
