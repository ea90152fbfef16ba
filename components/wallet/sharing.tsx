import type { ShownField, ShownValue } from "@/lib/protocol/display";
import type { Attributes } from "@/lib/protocol/intent";
import type { ReactNode } from "react";
import { Badge } from "../ui/badge";
import { Fields } from "./fields";

export function attributeFields(names: string[], values: Attributes | undefined | null): ShownField[] {
  const valueOf = (name: string): ShownValue => {
    if (values === null) return { kind: "absent", text: "sign in to see" };
    const value = values && Object.hasOwn(values, name) ? values[name] : undefined;
    if (value === undefined) return { kind: "absent", text: "not on record, so not shared" };
    if (typeof value === "boolean") return { kind: "literal", text: value ? "Yes" : "No" };
    return { kind: "text", text: String(value) };
  };
  return names.map((name) => ({
    label: name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " "),
    declared: true,
    value: valueOf(name),
  }));
}

export function Sharing({
  names,
  shared,
  demo,
}: {
  names: string[];
  shared: Attributes | undefined | null;
  demo?: boolean;
}): ReactNode {
  return (
    <section className="my-2 rounded-xl border border-line px-3 pt-3">
      <h2 className="flex items-center justify-between gap-2 text-sm font-semibold">
        Approving shares {demo && <Badge tone="warn">Demo data</Badge>}
      </h2>
      <Fields fields={attributeFields(names, shared)} />
    </section>
  );
}
