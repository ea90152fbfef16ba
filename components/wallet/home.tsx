"use client";

import type { Person } from "@/lib/protocol/intent";
import { useRouter } from "next/navigation";
import { useState, type ReactNode } from "react";
import { api } from "../ui/api";
import { Button } from "../ui/button";
import { Notice } from "../ui/notice";
import { useAction } from "../ui/use-action";
import { CreatePasskey } from "./create-passkey";
import { usePasskeySupport } from "./passkeys";
import { ScanCard } from "./scan-card";
import { Screen } from "./screen";
import { SignIn } from "./sign-in";

export function WalletHome({ user, openSignup }: { user: Person | null; openSignup: boolean }): ReactNode {
  const router = useRouter();
  const supported = usePasskeySupport();
  const signOut = useAction();
  const [creating, setCreating] = useState(false);

  if (creating && !user) {
    return (
      <Screen>
        <CreatePasskey onDone={() => location.reload()} onBack={() => setCreating(false)} />
      </Screen>
    );
  }
  return (
    <Screen>
      <ScanCard />
      {user ? (
        <section className="card flex flex-col gap-3 px-5 py-3">
          <div className="flex items-center justify-between gap-3">
            <p className="min-w-0 wrap-anywhere text-muted">
              Signed in as <strong className="font-semibold text-ink">{user.username}</strong>
            </p>
            <Button
              kind="quiet"
              size="small"
              onClick={() => signOut.run(() => api("/api/v1/wallet/logout", {}).then(() => router.refresh()))}
            >
              Sign out
            </Button>
          </div>
          <Notice>{signOut.error}</Notice>
        </section>
      ) : (
        <section className="card flex flex-col gap-3 p-5">
          <h2 className="font-semibold">Your passkey</h2>
          <p className="-mt-2 text-sm text-muted">
            {openSignup
              ? "Set one up now, or when you first approve something."
              : "New here? Ask the operator for an invite link."}
          </p>
          <SignIn kind="secondary" onDone={() => router.refresh()} />
          {openSignup && supported && (
            <Button kind="quiet" onClick={() => setCreating(true)}>
              Create a passkey
            </Button>
          )}
        </section>
      )}
    </Screen>
  );
}
