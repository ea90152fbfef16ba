import type { z } from "zod";
import { configSchema } from "../config/schema";
import { decideRequest } from "../handshakes/decide";
import { openRequest } from "../handshakes/open";
import { handshakeRequest } from "../handshakes/request";
import { waitQuery } from "../handshakes/wait";
import { newMerchant } from "../merchants/merchants";
import { assertionRequest, attestationRequest } from "../passkeys/credentials";
import { registrationRequest } from "../passkeys/register";
import { newInvite } from "../people/invites";
import { killSwitchRequest } from "../visas/kill-switch";
import { revokeRequest } from "../visas/revoke";
import { verifyRequest } from "../visas/verify";
import { allDeliveriesQuery, deliveriesQuery } from "../webhooks/deliveries";
import { newWebhook } from "../webhooks/webhooks";
import * as answers from "./answers";

export type Caller = "merchant" | "operator" | "wallet" | "anyone";

export interface Operation {
  /** The method, and the path under /api/v1. */
  call: `${"GET" | "POST" | "PUT" | "PATCH" | "DELETE"} /${string}`;
  summary: string;
  description?: string;
  /** `body` and `query` are the very schemas that the route validates with. */
  body?: z.ZodType;
  bodyTypes?: string[];
  query?: z.ZodType;
  /** The answer's schema or, if it is not JSON, its media type. */
  answer: z.ZodType | string;
  /** Default: 200. */
  statuses?: number[];
}

/** Every route under app/api/v1, by caller and operation id. A test fails when one is missing. */
export const OPERATIONS: Record<Caller, Record<string, Operation>> = {
  merchant: {
    createHandshake: {
      call: "POST /handshakes",
      summary: "Ask for approval",
      description: "Send the person to `pageUrl`. A repeat under the same `requestId` answers 200.",
      body: handshakeRequest,
      answer: answers.handshake,
      statuses: [201, 200],
    },
    getHandshake: {
      call: "GET /handshakes/{id}",
      summary: "Read or wait for a handshake",
      query: waitQuery,
      answer: answers.handshake,
    },
    cancelHandshake: {
      call: "POST /handshakes/{id}/cancel",
      summary: "Cancel a handshake",
      description: "409 if it ended another way.",
      answer: answers.handshake,
    },
    verifyVisa: {
      call: "POST /visas/verify",
      summary: "Verify and spend a visa",
      description:
        "Give what you are about to do, from your own records. A refusal has `valid: false` and spends nothing.",
      body: verifyRequest,
      answer: answers.verdict,
    },
    revokeVisa: {
      call: "POST /visas/revoke",
      summary: "Revoke a visa",
      description: "409 if it is already spent.",
      body: revokeRequest,
      answer: answers.revoked,
    },
    createWebhook: {
      call: "POST /webhooks",
      summary: "Add a webhook",
      body: newWebhook,
      answer: answers.createdWebhook,
      statuses: [201],
    },
    listWebhooks: { call: "GET /webhooks", summary: "List webhooks", answer: answers.webhooks },
    deleteWebhook: {
      call: "DELETE /webhooks/{id}",
      summary: "Delete a webhook and its deliveries",
      answer: answers.deleted,
    },
    listDeliveries: {
      call: "GET /deliveries",
      summary: "Read the delivery log",
      query: deliveriesQuery,
      answer: answers.deliveries,
    },
    resendDelivery: {
      call: "POST /deliveries/{id}/resend",
      summary: "Send a delivery again",
      answer: answers.delivery,
    },
  },
  operator: {
    applyConfig: {
      call: "PUT /admin/config",
      summary: "Apply a configuration",
      body: configSchema,
      bodyTypes: ["application/json", "application/yaml"],
      answer: answers.applied,
    },
    getConfig: { call: "GET /admin/config", summary: "Read the configuration", answer: answers.config },
    createMerchant: {
      call: "POST /admin/merchants",
      summary: "Register a merchant",
      body: newMerchant,
      answer: answers.merchant,
      statuses: [201],
    },
    createInvite: {
      call: "POST /admin/invites",
      summary: "Invite a person",
      body: newInvite,
      answer: answers.invite,
      statuses: [201],
    },
    listKeys: { call: "GET /admin/keys", summary: "List every public key", answer: answers.keys },
    rotateKey: {
      call: "POST /admin/keys/rotate",
      summary: "Rotate the signing key",
      answer: answers.rotated,
    },
    withdrawKey: {
      call: "POST /admin/keys/{id}/withdraw",
      summary: "Withdraw a compromised key",
      answer: answers.withdrawn,
    },
    getKillSwitch: {
      call: "GET /admin/kill-switch",
      summary: "Read the kill switch",
      answer: answers.killSwitch,
    },
    setKillSwitch: {
      call: "PUT /admin/kill-switch",
      summary: "Set the kill switch",
      body: killSwitchRequest,
      answer: answers.killSwitch,
    },
    exportLedger: { call: "GET /admin/ledger", summary: "Export the ledger", answer: "application/x-ndjson" },
    createMerchantWebhook: {
      call: "POST /admin/merchants/{id}/webhooks",
      summary: "Add a merchant's webhook",
      body: newWebhook,
      answer: answers.createdWebhook,
      statuses: [201],
    },
    listMerchantWebhooks: {
      call: "GET /admin/merchants/{id}/webhooks",
      summary: "List a merchant's webhooks",
      answer: answers.webhooks,
    },
    deleteAnyWebhook: {
      call: "DELETE /admin/webhooks/{id}",
      summary: "Delete any webhook",
      answer: answers.deleted,
    },
    listAllDeliveries: {
      call: "GET /admin/deliveries",
      summary: "Read every delivery log",
      query: allDeliveriesQuery,
      answer: answers.deliveries,
    },
    resendAnyDelivery: {
      call: "POST /admin/deliveries/{id}/resend",
      summary: "Send any delivery again",
      answer: answers.delivery,
    },
  },
  wallet: {
    startRegistration: {
      call: "POST /wallet/register/options",
      summary: "Get options to create a passkey",
      body: registrationRequest,
      answer: answers.anObject,
    },
    register: {
      call: "POST /wallet/register",
      summary: "Register and sign in",
      body: attestationRequest,
      answer: answers.user,
      statuses: [201],
    },
    startLogin: {
      call: "POST /wallet/login/options",
      summary: "Get options to sign in",
      answer: answers.anObject,
    },
    login: { call: "POST /wallet/login", summary: "Sign in", body: assertionRequest, answer: answers.user },
    logout: { call: "POST /wallet/logout", summary: "Sign out", answer: answers.user },
    openHandshake: {
      call: "POST /wallet/open",
      summary: "Open a scanned link",
      body: openRequest,
      answer: answers.opened,
    },
    decide: {
      call: "POST /wallet/decide",
      summary: "Accept or reject",
      body: decideRequest,
      answer: answers.decided,
    },
  },
  anyone: {
    getPage: {
      call: "GET /pages/{id}",
      summary: "Read a hosted page's state",
      description: "`id` is the last part of `pageUrl`. The answer never holds the visa.",
      query: waitQuery,
      answer: answers.page,
    },
    getOpenApi: { call: "GET /openapi.json", summary: "Get this description", answer: answers.anObject },
  },
};
