import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { Webhook } from "../database/generated/client";
import { change } from "../ledger/change";
import { countUse } from "../limits/rate-limits";
import { findMerchant } from "../merchants/merchants";
import { isPlainlyPrivate } from "../outbound/addresses";
import { privateDestination } from "../outbound/agent";
import { Refusal } from "../protocol/errors";
import { hash } from "../protocol/hash";
import { parseUrl } from "../protocol/links";
import { looksLikeToken, randomId } from "../protocol/random";
import { EVENT_TYPES } from "../protocol/webhook";
import type { Runtime } from "../runtime/runtime";

export const MAX_WEBHOOKS = 10;
export const SECRET_PREFIX = "whsec_";

export const newWebhook = z.strictObject({
  url: z
    .string()
    .max(2048)
    .refine((text) => {
      const url = parseUrl(text);
      return !!url && /^https?:$/.test(url.protocol) && !url.username && !url.password && !url.hash;
    }, "must be an http or https URL with no user or fragment"),
  events: z
    .array(z.enum(EVENT_TYPES))
    .min(1)
    .default([...EVENT_TYPES]),
});

export interface WebhookView {
  id: string;
  merchantId: string;
  url: string;
  events: string[];
  createdAtMs: number;
}

/** Who acts: a merchant reaches only its own things, and the operator everyone's. */
export interface Actor {
  by: string;
  merchantId?: string;
}

export function asMerchant({ id }: { id: string }): Actor {
  return { by: `merchant:${id}`, merchantId: id };
}

export async function createWebhook(
  rt: Runtime,
  { by }: Actor,
  merchantId: string,
  request: z.infer<typeof newWebhook>,
): Promise<WebhookView & { secret: string }> {
  await findMerchant(rt.db, merchantId);
  await countUse(rt, "webhookChanges", by);
  const url = new URL(request.url).href;
  if (isPlainlyPrivate(url, rt.settings.allowPrivate)) throw privateDestination();
  const id = randomId("wh");
  const secret = SECRET_PREFIX + randomBytes(32).toString("base64");
  const sealedSecret = await rt.vault.seal(secret, id);
  const events = [...new Set(request.events)];
  return change(rt, async (tx) => {
    await tx.lock(`webhooks:${merchantId}`);
    if ((await tx.db.webhook.count({ where: { merchantId } })) >= MAX_WEBHOOKS) {
      throw new Refusal("invalid_field", `A merchant may have ${MAX_WEBHOOKS} webhooks. Delete one first.`);
    }
    const webhook = await tx.db.webhook.create({
      data: { id, merchantId, url, events, sealedSecret, createdAt: new Date(rt.now()) },
    });
    tx.record("webhook.created", { webhookId: id, merchantId, urlHash: hash(url), events, by });
    return { ...viewOf(webhook), secret };
  });
}

export async function listWebhooks(rt: Runtime, merchantId: string): Promise<{ webhooks: WebhookView[] }> {
  await findMerchant(rt.db, merchantId);
  const webhooks = await rt.db.webhook.findMany({ where: { merchantId }, orderBy: { createdAt: "asc" } });
  return { webhooks: webhooks.map(viewOf) };
}

/** Its deliveries go with it, sent or not. */
export function deleteWebhook(
  rt: Runtime,
  { by, merchantId }: Actor,
  id: string,
): Promise<{ deleted: true }> {
  return change(rt, async (tx) => {
    const webhook = looksLikeToken(id) && (await tx.db.webhook.findFirst({ where: { id, merchantId } }));
    if (!webhook || (await tx.db.webhook.deleteMany({ where: { id } })).count === 0)
      throw new Refusal("webhook_not_found", "There is no such webhook. List them to find its id.");
    await tx.db.webhookDelivery.deleteMany({ where: { webhookId: id } });
    tx.record("webhook.deleted", { webhookId: id, merchantId: webhook.merchantId, by });
    return { deleted: true };
  });
}

function viewOf({ id, merchantId, url, events, createdAt }: Webhook): WebhookView {
  return { id, merchantId, url, events, createdAtMs: createdAt.getTime() };
}
