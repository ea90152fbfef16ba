import type { Decision, HandshakeStatus } from "./intent";
import type { Outcome } from "./receipt";

export interface DecisionView {
  userId: string;
  /** Only where the approvers are named: a customer's username is no business of the merchant's. */
  username?: string;
  decision: Decision;
  reason?: string;
  atMs: number;
}

export type VisaStatus = "unspent" | "spent" | "revoked" | "expired";

/** A handshake as its merchant sees it. */
export interface HandshakeView {
  id: string;
  requestId: string;
  status: HandshakeStatus;
  revision: number;
  expMs: number;
  intentHash: string;
  walletUrl: string;
  pageUrl: string;
  quorum: number;
  decisions: DecisionView[];
  reason?: "user_rejected";
  visa?: string;
  visaStatus?: VisaStatus;
  /** What became of a spent visa's request. It is `unknown`, without a receipt, until one is recorded. */
  outcome?: Outcome;
  receipt?: string;
}
