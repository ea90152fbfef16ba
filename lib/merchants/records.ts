import { z } from "zod";
import type { ApiKey, Merchant } from "../database/generated/client";
import { cursorAt, olderThan, PAGE_SIZE, pageOf, timeCursor } from "../database/paging";
import { isDemoMerchant } from "../demo/catalogue";
import { viewsOf } from "../mandates/store";
import { opaqueText } from "../protocol/fields";
import type { MandateView } from "../protocol/mandate";
import type { Page } from "../protocol/wallet";
import type { Runtime } from "../runtime/runtime";
import { domainOf, type DomainRecord } from "./domains";
import { findMerchant } from "./merchants";

export const merchantsQuery = z.object({
  q: opaqueText.optional().describe("Part of an id or a name."),
  cursor: opaqueText.optional(),
});
export const mandatesQuery = z.object({ cursor: timeCursor.optional() });

/** A merchant as the operator sees it. */
export interface MerchantRecord extends Pick<Merchant, "id" | "name" | "scopes" | "origins" | "agent"> {
  demo: boolean;
  disabled: boolean;
  createdMs: number;
  domain?: DomainRecord;
  apiKeys: { id: string; label: string; createdMs: number; lastUsedMs?: number }[];
}

export async function listMerchants(
  rt: Runtime,
  { q, cursor }: z.infer<typeof merchantsQuery>,
): Promise<Page<MerchantRecord>> {
  const part = q && ({ contains: q.replace(/[\\%_]/g, "\\$&"), mode: "insensitive" } as const);
  const rows = await rt.db.merchant.findMany({
    where: { id: { gt: cursor }, OR: part ? [{ id: part }, { name: part }] : undefined },
    include: { apiKeys: true },
    orderBy: { id: "asc" },
    take: PAGE_SIZE + 1,
  });
  return pageOf(
    rows,
    ({ id }) => id,
    (merchant) => recordOf(merchant, merchant.apiKeys, rt.now()),
  );
}

export async function readMerchant(rt: Runtime, merchantId: string): Promise<MerchantRecord> {
  const merchant = await findMerchant(rt.db, merchantId);
  return recordOf(merchant, await rt.db.apiKey.findMany({ where: { merchantId } }), rt.now());
}

export async function listMandates(
  rt: Runtime,
  merchantId: string,
  { cursor }: z.infer<typeof mandatesQuery>,
): Promise<Page<MandateView>> {
  await findMerchant(rt.db, merchantId);
  const rows = await rt.db.mandate.findMany({
    where: { merchantId, ...olderThan(cursor, "id") },
    orderBy: [{ createdAt: "desc" }, { id: "desc" }],
    take: PAGE_SIZE + 1,
  });
  const { items, next } = pageOf(
    rows,
    ({ createdAt, id }) => cursorAt(createdAt, id),
    (mandate) => mandate,
  );
  return { items: await viewsOf(rt, items), next };
}

function recordOf(merchant: Merchant, apiKeys: ApiKey[], nowMs: number): MerchantRecord {
  const { id, name, scopes, origins, agent } = merchant;
  return {
    id,
    name,
    scopes,
    origins,
    agent,
    demo: isDemoMerchant(id),
    disabled: merchant.disabledAt !== null,
    createdMs: merchant.createdAt.getTime(),
    domain: domainOf(merchant, nowMs),
    apiKeys: apiKeys
      .map((key) => ({
        id: key.hash,
        label: key.label,
        createdMs: key.createdAt.getTime(),
        lastUsedMs: key.lastUsedAt?.getTime(),
      }))
      .sort((a, b) => a.createdMs - b.createdMs),
  };
}
