import { CircleAlert, Info } from "lucide-react";
import type { ReactNode } from "react";
import { TONES, type Tone } from "./tones";

/** Shows nothing without children, so that it can stand wherever an error may appear. */
export function Notice({ tone = "bad", children }: { tone?: Tone; children: ReactNode }): ReactNode {
  if (!children) return null;
  const Icon = tone === "bad" || tone === "warn" ? CircleAlert : Info;
  return (
    <div
      role={tone === "bad" ? "alert" : "status"}
      className={`flex gap-2.5 rounded-xl px-3.5 py-2.5 text-left text-sm ${TONES[tone]}`}
    >
      <Icon className="mt-0.5 size-4 shrink-0" aria-hidden />
      <div className="min-w-0 wrap-anywhere">{children}</div>
    </div>
  );
}
