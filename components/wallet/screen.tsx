import type { Person } from "@/lib/protocol/intent";
import { CircleUser, History, Inbox } from "lucide-react";
import type { ReactNode } from "react";
import { Logo } from "../ui/logo";

const TABS = [
  { href: "/wallet", icon: Inbox, name: "Requests" },
  { href: "/wallet/history", icon: History, name: "History" },
  { href: "/wallet/account", icon: CircleUser, name: "Account" },
] as const;

interface Props {
  corner?: ReactNode;
  /** Shows the tabs, with this one current. */
  tab?: (typeof TABS)[number]["href"];
  children: ReactNode;
}

export function Screen({ corner, tab, children }: Props): ReactNode {
  return (
    <>
      <header className="flex min-h-14 items-center justify-between gap-4">
        <Logo name="Wallet" href="/wallet" />
        {corner}
      </header>
      <main className="flex flex-1 flex-col gap-3">{children}</main>
      {tab && (
        <nav
          aria-label="Wallet"
          className="card sticky bottom-3 mt-3 grid grid-cols-3 p-1 shadow-lg shadow-black/5"
        >
          {TABS.map(({ href, icon: Icon, name }) => (
            <a
              key={href}
              href={href}
              aria-current={href === tab ? "page" : undefined}
              className="flex flex-col items-center gap-0.5 rounded-xl py-2 text-xs font-medium text-muted aria-[current]:bg-brand-soft aria-[current]:text-brand"
            >
              <Icon className="size-5" aria-hidden />
              {name}
            </a>
          ))}
        </nav>
      )}
    </>
  );
}

export function SignedInAs({ user }: { user: Person }): ReactNode {
  return (
    <p className="truncate text-sm text-muted">
      Signed in as <strong className="font-semibold text-ink">{user.username}</strong>
    </p>
  );
}
