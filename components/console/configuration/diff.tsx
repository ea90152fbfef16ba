import { structuredPatch } from "diff";
import { useMemo, type ReactNode } from "react";

const GIVE_UP_MS = 2_000;
const LINE_LOOKS: Record<string, string> = { "+": "bg-good-soft text-good", "-": "bg-bad-soft text-bad" };

export function Diff({ before, after }: { before: string; after: string }): ReactNode {
  const patch = useMemo(
    () =>
      structuredPatch("", "", before, after, "", "", {
        context: 3,
        timeout: GIVE_UP_MS,
        stripTrailingCr: true,
      }),
    [before, after],
  );
  if (!patch?.hunks.length)
    return (
      <p className="text-sm text-muted">
        {patch ? "The two are the same." : "The two differ too much to compare line by line."}
      </p>
    );
  return (
    <div
      role="region"
      aria-label="Changes"
      tabIndex={0}
      className="max-h-96 overflow-auto rounded-xl border border-line font-mono text-xs leading-relaxed"
    >
      {patch.hunks.map(({ newStart, oldStart, lines }) => (
        <div key={oldStart}>
          <p className="bg-sunken px-3 py-1 text-muted">From line {newStart}</p>
          {lines
            .filter((line) => !line.startsWith("\\"))
            .map((line, index) => (
              <p
                key={index}
                className={`px-3 wrap-anywhere whitespace-pre-wrap ${LINE_LOOKS[line.charAt(0)] ?? ""}`}
              >
                {line.charAt(0)} {line.slice(1)}
              </p>
            ))}
        </div>
      ))}
    </div>
  );
}
