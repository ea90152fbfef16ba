import { celEnv, celFunc, CelScalar, isCelError, parse, plan, type CelInput } from "@bufbuild/cel";
import { strings } from "@bufbuild/cel/ext";
import { posix } from "node:path";
import { messageOf, quote } from "../protocol/errors";
import { isJsonObject, type Json } from "../protocol/json";

export const VARIABLES = ["params", "merchant", "scope", "method", "endpoint", "time", "recent"] as const;

export type Bindings = Record<(typeof VARIABLES)[number], CelInput>;
export type Condition = (bindings: Bindings) => boolean | { error: string };

const TYPE_NAMES = ["bool", "bytes", "double", "int", "list", "map", "null_type", "string", "type", "uint"];

/** For each function whose text argument has a syntax of its own, a use of it that fails only on bad text. */
const LITERAL_TRIALS: [functions: RegExp, expected: string, trial: string][] = [
  [/^matches$/, "a regular expression in RE2's syntax", "''.matches(params)"],
  [/^duration$/, "a duration such as '15m'", "duration(params) > duration('0s')"],
  [/^timestamp$/, "a time such as '2026-01-31T09:00:00Z'", "timestamp(params) > timestamp(0)"],
  [/^get[A-Z]/, "a time zone such as 'Europe/Berlin'", "timestamp(0).getHours(params) > 0"],
];

const { STRING, DOUBLE } = CelScalar;

const env = celEnv({
  funcs: [
    ...strings,
    celFunc("cleanPath", [STRING], STRING, cleanPath),
    // The library's own reads "" as 0 and "abc" as NaN, which would slip past a rule that denies large amounts.
    celFunc("double", [STRING], DOUBLE, (text) => {
      if (!/^-?\d+(\.\d+)?([eE][+-]?\d+)?$/.test(text))
        throw new Error("double() was given text that is no number");
      return Number(text);
    }),
  ],
});

/** One spelling for each path: no dot segments, no doubled or trailing slash. Links are not followed. */
function cleanPath(path: string): string {
  // A backslash separates on Windows and is a letter elsewhere, so either reading could be walked around.
  if (/[\0\\]/.test(path)) throw new Error("cleanPath() was given a path with a backslash or a NUL");
  return posix.normalize(path.normalize("NFC")).replace(/(?<=.)\/$/, "");
}

/** Maps, not objects, so that no key of a merchant's can be taken for a property or a protobuf type. */
export function celValueOf(value: Json): CelInput {
  if (Array.isArray(value)) return value.map(celValueOf);
  return isJsonObject(value)
    ? new Map(Object.entries(value).map(([key, member]) => [key, celValueOf(member)]))
    : value;
}

export function compileCondition(source: string): Condition {
  const evaluate = plan(env, parse(source));
  return (bindings) => {
    try {
      const result = evaluate(bindings);
      if (typeof result === "boolean") return result;
      return { error: isCelError(result) ? result.message : "it gave a value that is not true or false" };
    } catch (error) {
      return { error: messageOf(error) };
    }
  };
}

/** What is wrong with a condition whatever its input, with the position. The library has no checker of its own. */
export function conditionFault(source: string): string | undefined {
  let parsed;
  try {
    parsed = parse(source);
    plan(env, parsed);
  } catch (error) {
    const [, line, column, fault] = /^<input>:(\d+):(\d+): (.*)/.exec(messageOf(error)) ?? [];
    return `is not valid CEL${fault ? ` at ${line}:${column} of the condition: ${fault}` : `: ${messageOf(error)}`}`;
  }
  const nodes = [...nodesIn(parsed.expr)];
  const known = new Set<unknown>([
    ...VARIABLES,
    ...TYPE_NAMES,
    ...nodes.flatMap(({ value }) => [value.iterVar, value.iterVar2, value.accuVar]),
  ]);
  for (const { id, kind, value } of nodes) {
    const at = `at character ${(parsed.sourceInfo?.positions[String(id)] ?? 0) + 1} of the condition`;
    if (kind === "identExpr" && !known.has(value.name))
      return `uses ${quote(value.name ?? "")} ${at}; it can use ${VARIABLES.join(", ")}`;
    if (
      kind === "callExpr" &&
      /^[a-z]/i.test(value.function ?? "") &&
      !env.funcs.find(value.function ?? "")
    ) {
      return `calls the unknown function ${value.function} ${at}`;
    }
    const fault = kind === "callExpr" && literalFault(value);
    if (fault) return `${fault}, ${at}`;
  }
  return undefined;
}

function literalFault(call: Node["value"]): string | undefined {
  const [, expected, trial] = LITERAL_TRIALS.find(([functions]) => functions.test(call.function ?? "")) ?? [];
  const { args } = call as { args?: { exprKind: { value?: { constantKind?: { value: unknown } } } }[] };
  const text = args?.at(-1)?.exprKind.value?.constantKind?.value;
  if (!trial || typeof text !== "string") return undefined;
  if (typeof compileCondition(trial)({ params: text } as Bindings) === "boolean") return undefined;
  return `gives ${call.function} ${quote(text)}, which is not ${expected}`;
}

interface Node {
  id: bigint;
  kind: string;
  value: Record<string, string | undefined>;
}

function* nodesIn(tree: unknown): Generator<Node> {
  if (typeof tree !== "object" || tree === null) return;
  const { id, exprKind } = tree as { id: bigint; exprKind?: { case: string; value: Node["value"] } };
  if (exprKind) yield { id, kind: exprKind.case, value: exprKind.value };
  for (const child of Object.values(tree)) yield* nodesIn(child);
}
