"use client";

import { OPERATORS } from "@/lib/protocol/wallet";
import { MailX } from "lucide-react";
import type { ReactNode } from "react";
import { ButtonLink } from "../ui/button";
import { Notice } from "../ui/notice";
import { Outcome } from "../ui/outcome";
import { CreatePasskey } from "./create-passkey";
import { Screen } from "./screen";

export function InviteScreen({
  invite,
  signedInAs,
}: {
  signedInAs: string | undefined;
  invite: { token: string; username: string; groups: string[] } | null;
}): ReactNode {
  const operates = invite?.groups.includes(OPERATORS);
  const groups = invite?.groups.filter((group) => group !== OPERATORS) ?? [];
  return (
    <Screen>
      {invite ? (
        <CreatePasskey invite={invite} onDone={() => location.replace(operates ? "/console" : "/wallet")}>
          <Notice tone="info">{operates && "You are invited to run this server as an operator."}</Notice>
          <Notice tone="info">
            {groups.length > 0 && `You are invited to approve for: ${groups.join(", ")}.`}
          </Notice>
          <Notice tone="warn">
            {signedInAs &&
              `You are signed in as ${signedInAs}. This invite makes a separate account, and signs you in to that one.`}
          </Notice>
        </CreatePasskey>
      ) : (
        <Outcome
          icon={MailX}
          title="This invite no longer works"
          text="It was used or has expired. If you used it, sign in to the wallet; otherwise ask for a new one."
        >
          <ButtonLink href="/wallet">Open the wallet</ButtonLink>
        </Outcome>
      )}
    </Screen>
  );
}

export function RecoveryScreen({
  recovery,
}: {
  recovery: { token: string; username: string } | null;
}): ReactNode {
  return (
    <Screen>
      {recovery ? (
        <CreatePasskey invite={{ ...recovery, recovery: true }} onDone={() => location.replace("/wallet")}>
          <Notice tone="warn">Your earlier passkeys no longer work. This one takes their place.</Notice>
        </CreatePasskey>
      ) : (
        <Outcome
          icon={MailX}
          title="This link no longer works"
          text="It was used or has expired. If that was not you, tell the operator at once."
        >
          <ButtonLink href="/wallet">Open the wallet</ButtonLink>
        </Outcome>
      )}
    </Screen>
  );
}
