import { encode } from "jose/base64url";
import { X509Certificate } from "node:crypto";
import type { PeerCertificate } from "node:tls";
import { Agent, fetch } from "undici";
import { localOrigin } from "../http/listen";
import { change } from "../ledger/change";
import { errorOf } from "../protocol/api-error";
import { hash } from "../protocol/hash";
import type { Runtime } from "../runtime/runtime";
import { DEMO_MERCHANT_ID } from "./catalogue";

const NAME = "Northlight Roasters (demo)";
const SCOPES = ["demo:*"];

function demoApiKey(rt: Runtime): string {
  return `vfa_${encode(rt.vault.derive("demo API key"))}`;
}

export async function ensureDemoMerchant(rt: Runtime): Promise<void> {
  const createdAt = new Date(rt.now());
  await change(rt, async (tx) => {
    const { count } = await tx.db.merchant.createMany({
      data: { id: DEMO_MERCHANT_ID, name: NAME, scopes: SCOPES, origins: [], createdAt },
      skipDuplicates: true,
    });
    if (count === 0) return;
    await tx.db.apiKey.create({
      data: { hash: hash(demoApiKey(rt)), merchantId: DEMO_MERCHANT_ID, createdAt },
    });
    tx.record("merchant.created", { merchantId: DEMO_MERCHANT_ID, scopes: SCOPES, nameHash: hash(NAME) });
  });
}

/** The shop's only way to the issuer: the public API, over HTTP, with its own key. */
export async function callIssuer<T>(rt: Runtime, path: string, body?: object): Promise<T> {
  const response = await callSelf(rt, rt.settings.port, `/api/v1${path}`, demoApiKey(rt), body);
  if (!response.ok) throw await errorOf(response);
  return (await response.json()) as T;
}

export function callSelf(
  rt: Runtime,
  port: number,
  path: string,
  bearer: string | undefined,
  body?: object,
): Promise<Response> {
  const { tls } = rt.settings;
  // Our certificate names the public host, not this address, so we accept that one certificate instead.
  const dispatcher =
    tls &&
    new Agent({
      pipelining: 0,
      connect: { ca: tls.cert, allowPartialTrustChain: true, checkServerIdentity: isOurs(tls.cert) },
    });
  const request = {
    method: body ? "POST" : "GET",
    headers: { "content-type": "application/json", ...(bearer && { authorization: `Bearer ${bearer}` }) },
    body: body && JSON.stringify(body),
    dispatcher,
  };
  return fetch(localOrigin(rt.settings, port) + path, request) as unknown as Promise<Response>;
}

function isOurs(pem: string): (host: string, peer: PeerCertificate) => Error | undefined {
  return (_, peer) =>
    new X509Certificate(pem).raw.equals(peer.raw) ? undefined : new Error("Another server answered.");
}
