"use client";

import { LockKeyhole } from "lucide-react";
import type { ReactNode } from "react";
import { ButtonLink } from "../ui/button";
import { Outcome } from "../ui/outcome";
import { SignIn } from "../wallet/sign-in";

/** What everyone but an operator sees, at the address that they asked for. */
export function Gate({ username }: { username: string | undefined }): ReactNode {
  return (
    <main className="mx-auto flex min-h-dvh max-w-md flex-col px-4">
      <Outcome
        icon={LockKeyhole}
        tone={username ? "warn" : "info"}
        title="The console is for operators"
        text={
          username
            ? `You are signed in as ${username}, who is not one. An operator can add you to the group “operators”.`
            : "Sign in with your passkey. If this server has no operator yet, open the link that it printed when it started."
        }
      >
        <SignIn label={username && "Use another passkey"} onDone={() => location.reload()} />
        <ButtonLink href="/wallet" kind="quiet">
          Open the wallet
        </ButtonLink>
      </Outcome>
    </main>
  );
}
