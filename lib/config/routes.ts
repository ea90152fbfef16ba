import { pathSegments } from "../protocol/endpoint";
import { matchPath } from "../protocol/path-patterns";
import type { RouteConfig } from "./schema";

export interface RouteMatch<Route = RouteConfig> {
  route: Route;
  pathParams: Map<string, string>;
}

export function methodOf(route: Pick<RouteConfig, "method">): string {
  return route.method ?? "POST";
}

/** Finds a request's route. From the left, a literal beats a parameter, which beats `*`; order is irrelevant. */
export class RouteTable<Route extends Pick<RouteConfig, "method" | "path"> = RouteConfig> {
  private readonly entries: { route: Route; pattern: string[]; rank: string }[];

  constructor(routes: Route[]) {
    const rankOf = (segment: string): number => (segment === "*" ? 2 : segment.startsWith(":") ? 1 : 0);
    this.entries = routes
      .map((route) => ({ route, pattern: pathSegments(route.path) }))
      .map((entry) => ({ ...entry, rank: entry.pattern.map(rankOf).join("") }))
      .sort((a, b) => a.rank.localeCompare(b.rank));
  }

  match(method: string, segments: string[]): RouteMatch<Route> | undefined {
    for (const { route, pattern } of this.entries) {
      const pathParams = methodOf(route) === method ? matchPath(pattern, segments) : undefined;
      if (pathParams) return { route, pathParams };
    }
    return undefined;
  }
}
