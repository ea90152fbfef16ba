import { randomInt } from "node:crypto";
import type { Catalogue, Scope } from "../config/catalogue";
import { labelsFor } from "../config/labels";
import type { Merchant } from "../database/generated/client";
import { isDemoMerchant } from "../demo/catalogue";
import { boundedFields, checkGrantable, mandateDisplay } from "../mandates/bounds";
import { verifiedDomain } from "../merchants/domains";
import type { Display } from "../protocol/display";
import { pathSegments } from "../protocol/endpoint";
import { Refusal } from "../protocol/errors";
import { hashJson } from "../protocol/hash";
import { isOpenToAnyone, type Intent, type RawBody } from "../protocol/intent";
import type { Json } from "../protocol/json";
import { DEFAULT_TTL_MS } from "../protocol/limits";
import { parseUrl } from "../protocol/links";
import { randomId, randomToken } from "../protocol/random";
import { matchesAny } from "../protocol/scopes";
import type { Runtime } from "../runtime/runtime";
import { approversFor } from "./approvers";
import type { HandshakeRequest } from "./request";

export interface Draft {
  intent: Intent;
  display: Display;
  returnUrl: string | undefined;
  catalogue: Catalogue;
  scopes: Scope[];
  rotating: boolean;
  /** Set when opening it from the inbox takes this number. */
  matchNumber: string | undefined;
}

/** Checks a merchant's request against the configuration, and words it for the person who will decide. */
export async function draftHandshake(
  rt: Runtime,
  merchant: Merchant,
  request: HandshakeRequest,
): Promise<Draft> {
  const catalogue = isDemoMerchant(merchant.id) ? rt.demoCatalogue : await rt.config.refresh();
  const scopes = request.scope.map((name) => allowedScope(catalogue, merchant, name));
  const { bounds } = request;
  if (bounds) checkGrantable(scopes, bounds);
  else for (const scope of scopes) catalogue.checkParams(scope, request.params);
  checkRawBody(scopes, request.rawBody);
  checkEndpoint(catalogue, request);
  const ttlMs = approvalWindow(scopes, request.ttlMs);
  const returnUrl = allowedReturnUrl(rt, merchant, request.returnUrl);
  const approvers = await approversFor(rt, scopes, request);

  const shown = { ...merchant, verifiedDomain: verifiedDomain(merchant, rt.now()) };
  const display = bounds
    ? mandateDisplay(displayFor(shown, scopes, boundedFields(bounds)))
    : displayFor(shown, scopes, request.params);
  const releases = [...new Set(scopes.flatMap((scope) => (bounds ? [] : (scope.releases ?? []))))];
  const intent: Intent = {
    v: 1,
    id: randomId("hs"),
    iss: rt.settings.publicUrl,
    merchantId: merchant.id,
    scope: request.scope.join(" "),
    aud: request.audience,
    method: request.method,
    endpoint: request.endpoint,
    params: request.params,
    rawBody: request.rawBody,
    nonce: request.nonce ?? randomToken(),
    expMs: rt.now() + ttlMs,
    displayHash: hashJson(display),
    approvers,
    jkt: request.jkt,
    bounds,
    releases: releases.length > 0 ? releases : undefined,
  };
  const anyone = isOpenToAnyone(approvers);
  const matching =
    !anyone && (approvers.groups.length === 0 || scopes.some(({ numberMatch }) => numberMatch));
  return {
    intent,
    display,
    returnUrl,
    catalogue,
    scopes,
    rotating: anyone && scopes.some(({ link }) => link !== "static"),
    matchNumber: matching ? String(randomInt(10, 100)) : undefined,
  };
}

function allowedScope(catalogue: Catalogue, merchant: Merchant, name: string): Scope {
  if (!matchesAny(merchant.scopes, name)) {
    throw new Refusal(
      "scope_not_allowed",
      `This merchant may not ask for the scope ${name}. The operator can allow it.`,
    );
  }
  const scope = catalogue.scope(name);
  if (!scope)
    throw new Refusal(
      "unknown_scope",
      `The scope ${name} is not in the configuration. The operator can declare it.`,
    );
  return scope;
}

function checkRawBody(scopes: Scope[], rawBody: RawBody | undefined): void {
  if (!rawBody) return;
  // One type, with plain parameters: a list, or a second type in a parameter, is read differently by servers.
  const mediaType =
    /^([^;]+?)(?: *; *(?:charset|boundary)=[\w'+.-]+)*$/i.exec(rawBody.contentType)?.[1]?.toLowerCase() ?? "";
  const unwilling = scopes.find((scope) => !scope.rawBody?.includes(mediaType));
  if (unwilling) {
    throw new Refusal(
      "invalid_params",
      `The scope ${unwilling.name} takes no rawBody of this content type. The operator can list it.`,
    );
  }
}

function checkEndpoint(catalogue: Catalogue, { method, endpoint, params, scope }: HandshakeRequest): void {
  if (!endpoint.startsWith("/")) return;
  const match = catalogue.routes.match(method, pathSegments(endpoint));
  if (match && scope.includes(match.route.scope)) catalogue.checkPathParams(match, params);
}

function approvalWindow(scopes: Scope[], ttlMs: number | undefined): number {
  const limit = Math.min(...scopes.map(({ maxTtlMs }) => maxTtlMs ?? DEFAULT_TTL_MS));
  if (ttlMs !== undefined && ttlMs > limit) {
    throw new Refusal(
      "invalid_ttl",
      `ttlMs is over this scope's maxTtlMs of ${limit}. Ask for a shorter window.`,
    );
  }
  return ttlMs ?? Math.min(limit, DEFAULT_TTL_MS);
}

function allowedReturnUrl(rt: Runtime, merchant: Merchant, text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const origins = isDemoMerchant(merchant.id) ? [rt.settings.publicUrl] : merchant.origins;
  const url = parseUrl(text);
  // A blob: URL has its maker's origin, so the scheme is checked as well.
  if (
    !url ||
    !/^https?:$/.test(url.protocol) ||
    url.username ||
    url.password ||
    !origins.includes(url.origin)
  ) {
    throw new Refusal(
      "invalid_return_url",
      "returnUrl must be a full URL within the origins registered for this merchant.",
    );
  }
  return url.href;
}

export function displayFor(
  merchant: Pick<Merchant, "id" | "name" | "agent"> & { verifiedDomain?: string },
  scopes: Scope[],
  params: Json | undefined,
): Display {
  return {
    v: 1,
    merchantName: merchant.name,
    domain: merchant.verifiedDomain,
    agent: merchant.agent || undefined,
    demo: isDemoMerchant(merchant.id) || undefined,
    headlines: [...new Set(scopes.map(({ title }) => title))],
    labels: labelsFor(
      scopes.map((scope) => scope.params ?? {}),
      params,
    ),
    risk: scopes.some(({ risk }) => risk === "high") ? "high" : "normal",
  };
}
