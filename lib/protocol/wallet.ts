import type { PublicKeyCredentialRequestOptionsJSON } from "@simplewebauthn/browser";
import type { Display } from "./display";
import type { Decision, HandshakeStatus, Intent, Person, Statement } from "./intent";
import type { Json } from "./json";

export interface Choice {
  statement: Statement;
  options: PublicKeyCredentialRequestOptionsJSON;
}

/** The answer to `POST /api/v1/wallet/open`. */
export interface OpenedHandshake {
  id: string;
  status: HandshakeStatus;
  intent: Intent;
  display: Display;
  choices: Record<Decision, Choice>;
  user: Person | null;
  /** Usernames of those who have accepted so far. */
  signedBy: string[];
  /** The server's clock, so that a phone set to the wrong time still counts down truly. */
  nowMs: number;
}

/** What the hosted page may know: never the visa, and only the params that its headline shows. */
export interface PageState {
  status: HandshakeStatus;
  revision: number;
  display: Display;
  headlineParams: Json;
  walletUrl: string;
  returnUrl: string | null;
  quorum: number;
  signatures: number;
  expMs: number;
  nowMs: number;
}
