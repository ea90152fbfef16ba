import type { ShownField, ShownValue } from "@/lib/protocol/display";
import type { ReactNode } from "react";
import { ForeignText } from "../ui/foreign-text";

const SHORT_TEXT = 40;
/** Beyond this depth, indenting would leave no room for the values. */
const INDENTED_LEVELS = 4;

/** Nothing is cut short or folded away: what is signed is what is on the screen. */
export function Fields({ fields, depth = 0 }: { fields: ShownField[]; depth?: number }): ReactNode {
  return (
    <dl className="divide-y divide-line">
      {fields.map(({ label, declared, value }, index) => {
        const nested = Array.isArray(value);
        const stacked =
          nested || value.text.length > SHORT_TEXT || value.text.includes("\n") || label.length > SHORT_TEXT;
        return (
          <div
            key={index}
            className={stacked ? "pt-2.5" : "flex items-baseline justify-between gap-4 py-2.5"}
          >
            <dt className={`text-sm text-muted ${stacked ? "" : "max-w-1/2 shrink-0"}`}>
              {declared ? (
                label
              ) : (
                <q className="font-mono text-xs">
                  <ForeignText text={label} />
                </q>
              )}
            </dt>
            {nested ? (
              <dd className={depth < INDENTED_LEVELS ? "mt-1 mb-2 border-l-2 border-line pl-3" : ""}>
                <Fields fields={value} depth={depth + 1} />
              </dd>
            ) : (
              <dd
                className={
                  stacked
                    ? "mt-1 mb-2.5 rounded-lg bg-sunken px-2.5 py-2 text-sm"
                    : "min-w-0 text-right font-medium"
                }
              >
                <Value value={value} />
              </dd>
            )}
          </div>
        );
      })}
    </dl>
  );
}

function Value({ value }: { value: ShownValue }): ReactNode {
  if (value.kind === "text") return <ForeignText text={value.text} />;
  if (value.kind === "absent") return <i className="font-normal text-muted">({value.text})</i>;
  return <bdi className="wrap-anywhere tabular-nums">{value.text}</bdi>;
}
