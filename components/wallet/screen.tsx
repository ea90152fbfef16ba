import type { ReactNode } from "react";
import { Logo } from "../ui/logo";

export function Screen({ corner, children }: { corner?: ReactNode; children: ReactNode }): ReactNode {
  return (
    <>
      <header className="flex min-h-14 items-center justify-between gap-4">
        <Logo name="Wallet" href="/wallet" />
        {corner}
      </header>
      <main className="flex flex-1 flex-col gap-3">{children}</main>
    </>
  );
}
