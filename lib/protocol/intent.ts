import type { Display } from "./display";
import { canonical, hash, hashJson } from "./hash";
import type { Json } from "./json";
import type { Bounds } from "./mandate";

/** A body that is not JSON, bound by its digest. */
export interface RawBody {
  hash: string;
  contentType: string;
}

export interface Person {
  id: string;
  username: string;
}

/** Who may sign. With no groups and no `only`, anyone may. */
export interface Approvers {
  /** A signer must be in every one of these. */
  groups: string[];
  quorum: number;
  only?: Person;
  /** Who asked, and so may not sign. */
  requestedBy?: Person;
}

export function isOpenToAnyone(approvers: Approvers): boolean {
  return approvers.groups.length === 0 && !approvers.only;
}

/** What a person is asked to approve. */
export interface Intent {
  v: 1;
  id: string;
  iss: string;
  merchantId: string;
  /** Scope names, joined with spaces. */
  scope: string;
  aud: string;
  method: string;
  endpoint: string;
  params?: Json;
  rawBody?: RawBody;
  nonce: string;
  expMs: number;
  displayHash: string;
  approvers: Approvers;
  /** The attributes that the signer is asked to share. */
  releases?: string[];
  /** The thumbprint of the key that the visa will be bound to (RFC 9449). */
  jkt?: string;
  /** Present when what is asked for is a mandate with these bounds, and no single action. */
  bounds?: Bounds;
  /** Never signed: it marks what the retention period has left of an intent. */
  erased?: true;
}

export type Attributes = Record<string, string | number | boolean>;

export const DECISIONS = ["ACCEPT", "REJECT"] as const;
export type Decision = (typeof DECISIONS)[number];

/** What a passkey signs: its canonical hash is the WebAuthn challenge. */
export interface Statement {
  v: 1;
  intentHash: string;
  decision: Decision;
  nonce: string;
  /** Why the signer rejects, in their own words. */
  reason?: string;
  /** What the signer shares by accepting. */
  attributes?: Attributes;
  /** The number that the signer read on the requester's screen. */
  number?: string;
}

export const MAX_REASON_LENGTH = 500;

export type HandshakeStatus = "pending" | "accepted" | "rejected" | "expired" | "cancelled";

export function bodyHashOf({ params, rawBody }: Pick<Intent, "params" | "rawBody">): string {
  return rawBody?.hash ?? hash(params === undefined ? "" : canonical(params));
}

export function challengeOf(statement: Statement): string {
  return hashJson(statement);
}

/** Whether `statement` says `decision` about exactly this intent, shown in exactly this way. */
export function statementCovers(
  statement: Statement,
  decision: Decision,
  shown: { intent: Intent; display: Display },
): boolean {
  return (
    statement.decision === decision &&
    statement.intentHash === hashJson(shown.intent) &&
    shown.intent.displayHash === hashJson(shown.display)
  );
}
