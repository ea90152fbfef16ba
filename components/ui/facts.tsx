import type { ReactNode } from "react";

/** Names and machine values, for those who look behind "Details". */
export function Facts({ facts }: { facts: [name: string, value: ReactNode][] }): ReactNode {
  return (
    <dl className="grid grid-cols-[auto_minmax(0,1fr)] items-baseline gap-x-4 gap-y-1.5 text-left text-sm">
      {facts.map(([name, value]) => (
        <div key={name} className="contents">
          <dt className="text-muted">{name}</dt>
          <dd className="font-mono text-xs wrap-anywhere">{value}</dd>
        </div>
      ))}
    </dl>
  );
}
