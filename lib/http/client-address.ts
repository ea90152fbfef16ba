import ipaddr from "ipaddr.js";
import type { IncomingMessage } from "node:http";
import { inRanges } from "../outbound/addresses";

/** Set on every request before Next sees it, since a route handler has no socket to ask. */
const CLIENT_HEADER = "x-vfa-client";

/** Walks X-Forwarded-For from our end, for as long as each hop is a proxy that the operator trusts. */
export function clientAddress(peer: string, forwardedFor: string, trustedProxies: readonly string[]): string {
  const hops = forwardedFor.split(",").map((hop) => hop.trim());
  let client = peer;
  while (ipaddr.isValid(client) && inRanges(client, trustedProxies)) {
    const hop = hops.pop() ?? "";
    if (!ipaddr.isValid(hop)) break;
    client = hop;
  }
  if (!ipaddr.isValid(client)) return "unknown";
  const ip = ipaddr.process(client);
  // One IPv6 customer has a whole /64.
  return ip.kind() === "ipv6" ? ip.toNormalizedString().split(":").slice(0, 4).join(":") : ip.toString();
}

export function noteClient(request: IncomingMessage, trustedProxies: readonly string[]): void {
  const forwardedFor = String(request.headers["x-forwarded-for"] ?? "");
  request.headers[CLIENT_HEADER] = clientAddress(
    request.socket.remoteAddress ?? "",
    forwardedFor,
    trustedProxies,
  );
}

export function clientOf(request: Request): string {
  return request.headers.get(CLIENT_HEADER) ?? "unknown";
}
