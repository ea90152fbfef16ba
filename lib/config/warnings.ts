import { messageOf } from "../protocol/errors";
import { patternsOverlap } from "../protocol/scopes";
import type { Settings } from "../settings/settings";
import { readCredentials } from "./credentials";
import { methodOf } from "./routes";
import type { Config } from "./schema";

/** What the operator should hear at start and on each apply. */
export function routeWarnings(settings: Settings, config: Config): string[] {
  const warnings: string[] = [];
  if (settings.defaultRoute === "prod") {
    warnings.push(
      "DEFAULT_ROUTE is prod: on routes with no fallback of their own, a request with no visa reaches production.",
    );
  }
  for (const route of config.routes ?? []) {
    const name = `${methodOf(route)} ${route.path}`;
    if (route.fallback === "prod")
      warnings.push(`${name} has fallback: prod, so a request with no visa reaches production.`);
    try {
      for (const auth of [route.prodAuth, route.sandboxAuth]) readCredentials(settings.backendSecrets, auth);
    } catch (error) {
      warnings.push(`${name} will be refused on this node: ${messageOf(error)}`);
    }
  }
  return warnings;
}

export function ruleWarnings(config: Config): string[] {
  const declared = Object.entries(config.scopes ?? {});
  return (config.rules ?? []).flatMap(({ name, effect, scope }) => {
    const covered = declared.filter(([pattern]) => patternsOverlap(pattern, scope));
    if (covered.length === 0)
      return `The rule ${name} does nothing, because no declared scope matches ${scope}.`;
    if (effect === "allow" && !covered.some(([, { unattended }]) => unattended))
      return `The rule ${name} allows nothing, because none of its scopes is unattended.`;
    return [];
  });
}
