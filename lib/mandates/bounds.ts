import { z } from "zod";
import { fieldsOf, type Scope } from "../config/catalogue";
import { labelsFor } from "../config/labels";
import { scopeList } from "../protocol/action";
import type { Display } from "../protocol/display";
import { ENDPOINT, METHODS } from "../protocol/endpoint";
import { Refusal } from "../protocol/errors";
import { isJsonObject, type JsonObject } from "../protocol/json";
import type { Bounds, Limit, Quantity } from "../protocol/mandate";
import { soleCurrency } from "../protocol/mandate-words";
import { MONEY } from "../protocol/money";
import { pathPatternFault } from "../protocol/path-patterns";
import { coversEndpoint, quantityOf, withinLimit } from "../protocol/within-bounds";
import { checkUsable } from "./usable";

const MAX_DURATION_MS = 90 * 86_400_000;

const quantity = z.union(
  [z.string().regex(MONEY, 'must be a decimal string such as "100.00"'), z.number().min(0)],
  {
    error: "must be a decimal string or a number",
  },
);

const limit = z
  .strictObject({
    min: quantity.optional(),
    max: quantity.optional(),
    in: z
      .array(z.union([z.string().max(200), z.number(), z.boolean()]))
      .min(1)
      .max(50)
      .optional(),
  })
  .refine((given) => Object.keys(given).length > 0, "must have min, max or in");

function byField<T>(value: z.ZodType<T>): z.ZodType<Record<string, T>> {
  // zod would drop a bound on __proto__ without a word.
  const keys = z
    .unknown()
    .refine(
      (given) =>
        !isJsonObject(given) || (!Object.hasOwn(given, "__proto__") && Object.keys(given).length <= 20),
      "must bound at most 20 ordinary fields",
    );
  return keys.pipe(z.record(z.string().min(1).max(100), value));
}

const endpoint = z
  .string()
  .max(300)
  .refine((text) => {
    const [method, target = "", ...rest] = text.split(" ");
    const isTarget = target.startsWith("/")
      ? !pathPatternFault(target)
      : ENDPOINT.test(target) && /^[^*?]*(\/\*)?$/.test(target);
    return METHODS.some((known) => known === method) && isTarget && rest.length === 0;
  }, 'must be a method and a path pattern, such as "POST /refunds"');

export const boundsFields = {
  scopes: scopeList,
  endpoints: z.array(endpoint).min(1).max(20),
  limits: byField(limit).optional(),
  total: byField(quantity).optional(),
  maxUses: z.int().min(1).max(1_000_000),
  durationMs: z.int().min(1_000).max(MAX_DURATION_MS),
  delegable: z.boolean().optional(),
};

/** Stands in for params, so that the display gets a label for each bounded field. */
export function boundedFields({ limits, total }: Bounds): JsonObject {
  return Object.fromEntries(Object.keys({ ...limits, ...total }).map((field) => [field, null]));
}

export function mandateDisplay(display: Display): Display {
  const actions = display.headlines.map(
    (title) => `Standing permission: ${title.replace(/\{[^{}]*\}(\s*\{[^{}]*\})*/g, "…")}`,
  );
  return { ...display, headlines: actions };
}

export function checkGrantable(scopes: Scope[], bounds: Bounds): void {
  for (const scope of scopes) {
    if (!scope.unattended) {
      throw new Refusal(
        "scope_attended",
        `The scope ${scope.name} needs a person each time. The operator can mark it unattended.`,
      );
    }
    const everyField = Object.fromEntries(Array.from(fieldsOf(scope).keys(), (name) => [name, null]));
    const labels = labelsFor([scope.params ?? {}], everyField);
    const money = labels.fields?.filter(({ format }) => format === "money") ?? [];
    const uncapped = money.filter(
      ({ name }) => bounds.limits?.[name]?.max === undefined && bounds.total?.[name] === undefined,
    );
    // A cap on the fee alone would read as a cap on the payment.
    if (uncapped[0] && uncapped.length < money.length) {
      throw new Refusal(
        "invalid_mandate",
        `A mandate that caps one amount must cap them all. Add a max or a total for ${uncapped[0].name}.`,
      );
    }
    const sumsMoney = labels.fields?.some(
      ({ name, format }) => format === "money" && bounds.total?.[name] !== undefined,
    );
    const currencies =
      labels.fields?.filter(({ name, format }) => format === "currency" || name === "currency") ?? [];
    const single = currencies.every(({ name }) => bounds.limits?.[name]?.in?.length === 1);
    if (sumsMoney && !(single && (currencies.length < 2 || soleCurrency(bounds, { labels })))) {
      throw new Refusal(
        "invalid_mandate",
        'A total of money needs a single currency. Add a limit such as {"currency": {"in": ["EUR"]}}.',
      );
    }
  }
  checkUsable(scopes, bounds);
}

/** The first bound in which `child` would allow something that `parent` does not. */
export function widerBound(child: Bounds, parent: Bounds): keyof Bounds | undefined {
  const narrower: Record<keyof Bounds, boolean> = {
    scopes: child.scopes.every((scope) => parent.scopes.includes(scope)),
    endpoints: child.endpoints.every((own) => parent.endpoints.some((theirs) => coversPattern(theirs, own))),
    limits: Object.entries(parent.limits ?? {}).every(([field, theirs]) =>
      isNarrower(child.limits?.[field], theirs),
    ),
    total: Object.entries(parent.total ?? {}).every(([field, theirs]) =>
      atMost(child.total?.[field], theirs),
    ),
    maxUses: child.maxUses <= parent.maxUses,
    durationMs: child.durationMs <= parent.durationMs,
    delegable: !child.delegable,
  };
  return (Object.keys(narrower) as (keyof Bounds)[]).find((bound) => !narrower[bound]);
}

/** A `*` reads as one segment when it is matched as a path, so it needs a `*` above it. */
function coversPattern(outer: string, inner: string): boolean {
  return coversEndpoint(outer, inner) && (outer.endsWith("*") || !inner.endsWith("*"));
}

function atMost(own: Quantity | undefined, theirs: Quantity): boolean {
  return !!quantityOf(own, theirs)?.lte(theirs);
}

function isNarrower(own: Limit | undefined, theirs: Limit): boolean {
  if (own?.in) return own.in.every((value) => withinLimit(value, theirs));
  const minHolds = theirs.min === undefined || !!quantityOf(own?.min, theirs.min)?.gte(theirs.min);
  return !theirs.in && minHolds && (theirs.max === undefined || atMost(own?.max, theirs.max));
}
