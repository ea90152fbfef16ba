import { z } from "zod";
import { quote, Refusal } from "./errors";
import { SCOPE_NAME, SCOPE_PATTERN } from "./scopes";
import { firstUnseen } from "./visible-text";

export type Path = readonly PropertyKey[];

export interface Mistake {
  path: Path;
  /** Reads on from the path: "is required". */
  fault: string;
}

export const scopeName = z.string().regex(SCOPE_NAME, "must be a scope name: letters, digits and _ . : -");
export const scopePattern = z
  .string()
  .regex(SCOPE_PATTERN, "must be a scope name or pattern: letters, digits and _ . : - *");
export const plainName = z
  .string()
  .regex(/^[A-Za-z0-9][\w.-]{0,63}$/, "must be up to 64 letters, digits, dots, dashes and underscores");

export const attributeName = z
  .string()
  .regex(/^[a-z][a-z0-9_]{0,63}$/, "must be an attribute name such as age_over_18");
export const attributeValue = z.union([z.string().max(200), z.number(), z.boolean()], {
  error: "must be text, a number, true or false",
});

/** Words that are shown to an approver as the operator's own. */
export function shownText(maxLength: number): z.ZodString {
  return z
    .string()
    .trim()
    .min(1)
    .max(maxLength)
    .refine((text) => firstUnseen(text) === undefined, {
      error: ({ input }) =>
        `must not hold invisible or control characters, and has ${firstUnseen(String(input))}`,
    });
}

/** A caller's own identifier, which we store and compare but never interpret. */
export const opaqueText = z
  .string()
  .min(1)
  .max(255)
  .regex(/^\P{Control}*$/u, "must not hold control characters");

export function writePath(path: Path): string {
  const steps = path.map((step) => {
    if (typeof step === "number") return `[${step}]`;
    return /^[\w:*$-]{1,80}$/.test(String(step)) ? `.${String(step)}` : `[${quote(String(step))}]`;
  });
  return steps.join("").replace(/^\./, "");
}

export function check<T>(schema: z.ZodType<T>, value: unknown): { value: T } | { mistakes: Mistake[] } {
  const result = schema.safeParse(value, { error: describeIssue });
  return result.success ? { value: result.data } : { mistakes: result.error.issues.flatMap(mistakesOf) };
}

/** The checked form of a request's body or query, or a refusal that names each field at fault. */
export function readFields<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = check(schema, value);
  if ("value" in result) return result.value;
  const faults = result.mistakes
    .slice(0, 5)
    .map(({ path, fault }) => `${writePath(path) || "The body"} ${fault}.`);
  throw new Refusal("invalid_field", faults.join(" "));
}

const TYPE_NAMES: Record<string, string> = {
  string: "text",
  int: "a whole number",
  number: "a number",
  boolean: "true or false",
  array: "a list",
  object: "an object",
  record: "an object",
};
const UNITS: Record<string, string> = { string: " characters", array: " items" };

function describeIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return "is required";
  switch (issue.code) {
    case "invalid_type":
      return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    case "invalid_value":
      return `must be ${issue.values.length > 1 ? "one of " : ""}${issue.values.map(String).join(", ")}`;
    case "too_small":
      if (UNITS[issue.origin] && issue.minimum === 1) return "must not be empty";
      return `must be at least ${issue.minimum}${UNITS[issue.origin] ?? ""}`;
    case "too_big":
      return `must be at most ${issue.maximum}${UNITS[issue.origin] ?? ""}`;
    default:
      return "is not valid";
  }
}

function mistakesOf(issue: z.core.$ZodIssue): Mistake[] {
  const within = (issues: z.core.$ZodIssue[]): Mistake[] =>
    issues.flatMap(mistakesOf).map(({ path, fault }) => ({ path: [...issue.path, ...path], fault }));
  if (issue.code === "unrecognized_keys") {
    return issue.keys.map((key) => ({ path: [...issue.path, key], fault: "is not a known key" }));
  }
  if (issue.code === "invalid_key") return within(issue.issues);
  if (issue.code === "invalid_union") {
    // The branch that failed for more than its type is the one that the writer meant.
    const isWrongType = ({ code, path }: z.core.$ZodIssue): boolean =>
      path.length === 0 && (code === "invalid_type" || code === "invalid_value");
    const meant = issue.errors.find((branch) => !branch.some(isWrongType));
    if (meant) return within(meant);
  }
  return [{ path: issue.path, fault: issue.message }];
}
