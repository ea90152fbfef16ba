import { pathSegments } from "./endpoint";
import { isRefusal } from "./errors";

const PARAMETER = /^:[A-Za-z_][\w-]*$/;

/** Why `path` is no route pattern, if it is not. Segments are literal, `:name`, or a last `*`. */
export function pathPatternFault(path: string): string | undefined {
  if (path.includes("?")) return "must not have a query";
  let segments: string[];
  try {
    segments = pathSegments(path);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return "must be a plain path such as /payments, /services/:service/deploy or /files/*";
  }
  if (
    segments.some(
      (segment, index) => segment.includes("*") && (segment !== "*" || index < segments.length - 1),
    )
  ) {
    return "may have * only as its whole last segment";
  }
  if (/[{}]/.test(path)) return "must write a parameter as :name, not {name}";
  const parameters = segments.filter((segment) => segment.startsWith(":"));
  if (parameters.some((parameter) => !PARAMETER.test(parameter)))
    return "has a parameter without a proper name";
  return new Set(parameters).size < parameters.length ? "uses one parameter name twice" : undefined;
}

/** The values of a pattern's parameters, if the path fits the pattern. `*` needs at least one segment. */
export function matchPath(pattern: string[], segments: string[]): Map<string, string> | undefined {
  const fits =
    pattern.at(-1) === "*" ? segments.length >= pattern.length : segments.length === pattern.length;
  if (!fits) return undefined;
  const pathParams = new Map<string, string>();
  for (const [index, expected] of pattern.entries()) {
    const segment = segments[index] ?? "";
    if (expected.startsWith(":") && segment !== "") pathParams.set(expected.slice(1), segment);
    else if (expected !== segment && expected !== "*") return undefined;
  }
  return pathParams;
}
