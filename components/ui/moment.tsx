import type { ReactNode } from "react";
import { useBrowserValue } from "./browser";

/** A time in the reader's own zone and manner, which the server does not know. */
export function Moment({ ms, seconds }: { ms: number; seconds?: boolean }): ReactNode {
  const date = new Date(ms);
  const text = useBrowserValue(
    () => date.toLocaleString(undefined, { dateStyle: "medium", timeStyle: seconds ? "medium" : "short" }),
    "",
  );
  return <time dateTime={date.toISOString()}>{text}</time>;
}
