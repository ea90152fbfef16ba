import { LoaderCircle, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { ScreenTitle } from "./screen-title";
import { TONES, type Tone } from "./tones";

export interface OutcomeWords {
  icon: LucideIcon;
  tone?: Tone;
  title: string;
  text: ReactNode;
}

/** A whole screen that says how something ended, with what to do next as its children. */
export function Outcome({
  icon: Icon,
  tone = "neutral",
  title,
  text,
  children,
}: OutcomeWords & { children?: ReactNode }): ReactNode {
  return (
    <div className="flex flex-1 flex-col items-center justify-center py-8 text-center">
      <span className={`grid size-16 place-items-center rounded-full ${TONES[tone]}`}>
        <Icon className="size-8" aria-hidden />
      </span>
      <ScreenTitle key={title} className="mt-5">
        {title}
      </ScreenTitle>
      <p className="mt-2 max-w-sm text-pretty wrap-anywhere text-muted">{text}</p>
      {children && <div className="mt-7 flex w-full max-w-sm flex-col gap-3">{children}</div>}
    </div>
  );
}

export function Waiting({ children }: { children: ReactNode }): ReactNode {
  return (
    <p role="status" className="flex flex-1 items-center justify-center gap-2.5 py-16 text-muted">
      <LoaderCircle className="size-5 animate-spin" aria-hidden />
      {children}
    </p>
  );
}
