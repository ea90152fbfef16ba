import Big from "big.js";
import { fieldsOf, type Scope } from "../config/catalogue";
import { facetsOf } from "../config/json-schema";
import { quote, Refusal } from "../protocol/errors";
import type { Bounds, Quantity } from "../protocol/mandate";

/** Keywords by which a schema may take fields that it does not declare outright. */
const OPENERS = [
  "additionalProperties",
  "unevaluatedProperties",
  "patternProperties",
  "anyOf",
  "oneOf",
  "if",
  "dependentSchemas",
];

/** Nobody should sign a mandate that covers nothing, and leaves its holder guessing why. */
export function checkUsable(scopes: Scope[], bounds: Bounds): void {
  const limits = new Map(Object.entries(bounds.limits ?? {}));
  const total = new Map(Object.entries(bounds.total ?? {}));
  for (const field of new Set([...limits.keys(), ...total.keys()])) {
    const { min, max } = limits.get(field) ?? {};
    const quantities = [min, max, total.get(field)].filter((each) => each !== undefined);
    const faults = scopes.map((scope) => faultIn(scope, field, quantities));
    const isEmpty = min !== undefined && max !== undefined && Big(min).gt(max);
    const fault = isEmpty ? "its min is above its max" : faults.every(Boolean) && faults[0];
    if (fault)
      throw new Refusal("invalid_mandate", `No request can meet the bound on ${quote(field)}: ${fault}.`);
  }
}

function faultIn(scope: Scope, field: string, quantities: Quantity[]): string | undefined {
  const root = scope.params ?? {};
  const schemas = fieldsOf(scope).get(field);
  if (!schemas) {
    const isOpen = facetsOf(root, root).some((facet) => OPENERS.some((keyword) => facet[keyword]));
    return isOpen ? undefined : `the scope ${scope.name} has no such field`;
  }
  const types = schemas.flatMap((schema) => facetsOf(schema, root)).map(({ type }) => type);
  const given = quantities.map((quantity) => typeof quantity);
  if (types.includes("string") && given.includes("number"))
    return 'the field is a string, so write its bounds as strings, such as "100.00"';
  if ((types.includes("number") || types.includes("integer")) && given.includes("string"))
    return "the field is a number, so write its bounds as numbers";
  return undefined;
}
