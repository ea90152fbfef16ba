import { configSchema } from "../../config/schema";
import { newMerchant } from "../../merchants/merchants";
import { newInvite } from "../../people/invites";
import { peopleQuery, personChanges } from "../../people/people";
import { simulation } from "../../policy/simulate";
import { killSwitchRequest } from "../../visas/kill-switch";
import { allDeliveriesQuery } from "../../webhooks/deliveries";
import { newWebhook } from "../../webhooks/webhooks";
import * as answers from "../answers";
import type { Operation } from "../operations";

export const operator: Record<string, Operation> = {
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
  listPeople: {
    call: "GET /admin/users",
    summary: "List people",
    query: peopleQuery,
    answer: answers.pageOf(answers.person),
  },
  getPerson: {
    call: "GET /admin/users/{id}",
    summary: "Read a person, by username or id",
    answer: answers.person,
  },
  updatePerson: {
    call: "PATCH /admin/users/{id}",
    summary: "Set groups and attributes, or disable",
    body: personChanges,
    answer: answers.person,
  },
  issueRecovery: {
    call: "POST /admin/users/{id}/recovery",
    summary: "Make a recovery link",
    statuses: [201],
    answer: answers.link,
  },
  simulate: {
    call: "POST /admin/policy/simulate",
    summary: "See what the rules would decide",
    body: simulation,
    answer: answers.explanation,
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
};
