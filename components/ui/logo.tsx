import type { ReactNode } from "react";

export function Logo({ name, href }: { name: string; href: string }): ReactNode {
  return (
    <a href={href} className="inline-flex shrink-0 items-center gap-2 rounded font-semibold">
      <img src="/icons/icon.svg" alt="" width={28} height={28} />
      {name}
    </a>
  );
}
