import { create } from "@bufbuild/protobuf";
import { DurationSchema, timestampFromMs } from "@bufbuild/protobuf/wkt";
import type { Catalogue } from "../config/catalogue";
import type { RuleConfig } from "../config/schema";
import type { Json } from "../protocol/json";
import { matchesPattern } from "../protocol/scopes";
import { celValueOf, compileCondition, type Condition } from "./conditions";

/** All that a rule can see. */
export interface Situation {
  merchant: string;
  scopes: string[];
  method: string;
  endpoint: string;
  params: Json | undefined;
  timeMs: number;
  /** For each scope that the merchant was granted within the hour, how many milliseconds ago it last was. */
  recent: ReadonlyMap<string, number>;
}

export interface Step {
  rule: RuleConfig;
  scope: string;
  result: "matched" | "not_matched" | "failed";
  error?: string;
}

export interface Ruling {
  /** `none`: no rule settles it, so a mandate or a person does. */
  outcome: "failed" | "deny" | "require_approval" | "allow" | "none";
  rule?: string;
  /** Every rule whose scope and merchant fit, shadow rules included. */
  trace: Step[];
}

const MAX_REMEMBERED_SCOPES = 5_000;

/** One configuration's rules, with each condition compiled when it is first needed. */
class Rulebook {
  private readonly conditions = new Map<RuleConfig, Condition>();

  private readonly byScope = new Map<string, RuleConfig[]>();

  constructor(private readonly rules: RuleConfig[]) {}

  covering(merchant: string, scope: string): RuleConfig[] {
    // Under a pattern, merchants choose the names, so the memory of them is bounded.
    if (this.byScope.size > MAX_REMEMBERED_SCOPES) this.byScope.clear();
    const rules = this.byScope.get(scope) ?? this.rules.filter((rule) => matchesPattern(rule.scope, scope));
    this.byScope.set(scope, rules);
    return rules.filter((rule) => rule.merchant === undefined || matchesPattern(rule.merchant, merchant));
  }

  conditionOf(rule: RuleConfig): Condition {
    const condition =
      this.conditions.get(rule) ?? (rule.when === undefined ? () => true : compileCondition(rule.when));
    this.conditions.set(rule, condition);
    return condition;
  }
}

const rulebooks = new WeakMap<Catalogue, Rulebook>();

function rulebookOf(catalogue: Catalogue): Rulebook {
  const rulebook = rulebooks.get(catalogue) ?? new Rulebook(catalogue.config.rules ?? []);
  rulebooks.set(catalogue, rulebook);
  return rulebook;
}

export function needsRecent(catalogue: Catalogue, merchant: string, scopes: string[]): boolean {
  return scopes.some((scope) =>
    rulebookOf(catalogue)
      .covering(merchant, scope)
      .some(({ when }) => when?.includes("recent")),
  );
}

/** Pure: the server, the simulator and `vfa policy test` all decide here. The order of rules never matters. */
export function evaluate(catalogue: Catalogue, situation: Situation): Ruling {
  const trace = traceOf(rulebookOf(catalogue), situation);
  const enforced = trace.filter(({ rule }) => rule.mode !== "shadow");
  const matched = (effect: RuleConfig["effect"]): Step[] =>
    enforced.filter((step) => step.result === "matched" && step.rule.effect === effect);
  // No schema checks a query and nobody would see it, so only a rule that looks at the endpoint can allow one.
  const answersFor = ({ when }: RuleConfig): boolean =>
    !situation.endpoint.includes("?") || /\bendpoint\b/.test(when ?? "");
  const allowing = matched("allow").filter(
    ({ scope, rule }) => catalogue.scope(scope)?.unattended && answersFor(rule),
  );
  const allAllowed = situation.scopes.every((name) => allowing.some(({ scope }) => scope === name));

  const byPrecedence = [
    ["deny", matched("deny")],
    ["failed", enforced.filter(({ result }) => result === "failed")],
    ["require_approval", matched("require_approval")],
    ["allow", allAllowed ? allowing : []],
  ] as const;
  const [outcome, steps] = byPrecedence.find(([, candidates]) => candidates.length > 0) ?? ["none", []];
  return { outcome, rule: steps[0]?.rule.name, trace };
}

function traceOf(
  rulebook: Rulebook,
  { merchant, scopes, method, endpoint, params, timeMs, recent }: Situation,
): Step[] {
  const covering = scopes.flatMap((scope) =>
    rulebook.covering(merchant, scope).map((rule) => ({ rule, scope })),
  );
  if (covering.length === 0) return [];
  const bindings = {
    params: celValueOf(params === undefined ? {} : params),
    merchant,
    method,
    endpoint,
    time: timestampFromMs(timeMs),
    recent: new Map(
      Array.from(recent, ([scope, agoMs]) => [
        scope,
        create(DurationSchema, { seconds: BigInt(Math.floor(agoMs / 1000)) }),
      ]),
    ),
  };
  return covering.map(({ rule, scope }): Step => {
    const result = rulebook.conditionOf(rule)({ ...bindings, scope });
    return typeof result === "boolean"
      ? { rule, scope, result: result ? "matched" : "not_matched" }
      : { rule, scope, result: "failed", ...result };
  });
}
