import type { Decision } from "@/lib/protocol/intent";
import type { OpenedHandshake } from "@/lib/protocol/wallet";
import { useState, type ReactNode } from "react";
import { Button } from "../ui/button";
import { Countdown, useSecondsLeft } from "../ui/countdown";
import { Notice } from "../ui/notice";
import { CreatePasskey } from "./create-passkey";
import { DecisionButtons } from "./decision-buttons";
import { Ending } from "./ending";
import { IntentCard } from "./intent-card";
import { NoPasskeys } from "./no-passkeys";
import { useKnownPasskey, usePasskeySupport } from "./passkeys";
import { Screen } from "./screen";

interface Props {
  opened: OpenedHandshake;
  openSignup: boolean;
  onDecide(decision: Decision, reason: string): Promise<void>;
  onReopen(): void;
}

export function Approval({ opened, openSignup, onDecide, onReopen }: Props): ReactNode {
  const { intent, display, user, signedBy } = opened;
  const seconds = useSecondsLeft({ expMs: intent.expMs, nowMs: opened.nowMs });
  const supported = usePasskeySupport();
  const usedBefore = useKnownPasskey();
  const [step, setStep] = useState<"arrived" | "creating" | "has-passkey">("arrived");

  if (seconds === 0) return <Ending ending="handshake_expired" />;
  const corner = <Countdown seconds={seconds} />;
  if (step === "creating") {
    return (
      <Screen corner={corner}>
        <CreatePasskey onDone={onReopen} onBack={() => setStep("arrived")} />
      </Screen>
    );
  }

  const mayCreate = !user && openSignup;
  const { quorum } = intent.approvers;
  return (
    <Screen corner={corner}>
      <IntentCard intent={intent} display={display} />
      <Notice tone="info">
        {quorum > 1 &&
          `${quorum} people must approve. ${signedBy.length > 0 ? `Signed so far: ${signedBy.join(", ")}.` : "Nobody has signed yet."}`}
      </Notice>
      {/* After the fields and never over them: the way to Approve leads past all that it covers. */}
      <div className="mt-auto flex flex-col gap-3 sm:mt-2">
        {!supported ? (
          <NoPasskeys />
        ) : mayCreate && !usedBefore && step === "arrived" ? (
          <div className="flex flex-col gap-1">
            <Button onClick={() => setStep("creating")}>Create a passkey to answer</Button>
            <Button kind="quiet" onClick={() => setStep("has-passkey")}>
              I already have a passkey
            </Button>
          </div>
        ) : (
          <>
            <DecisionButtons opened={opened} onDecide={onDecide} />
            <p className="text-center text-sm wrap-anywhere text-muted">
              {user ? `Signing as ${user.username}.` : "Your passkey signs either answer."}{" "}
              {mayCreate && (
                <button type="button" className="link" onClick={() => setStep("creating")}>
                  Create a passkey
                </button>
              )}
            </p>
          </>
        )}
      </div>
    </Screen>
  );
}
