import type { ReactNode } from "react";

/** Text from the API's description, whose only markup is `code`. */
export function Prose({ text = "" }: { text?: string }): ReactNode {
  return text.split("`").map((piece, index) =>
    index % 2 === 0 ? (
      piece
    ) : (
      <code key={index} className="rounded bg-sunken px-1 text-[0.9em] wrap-anywhere text-ink">
        {piece}
      </code>
    ),
  );
}
