"use client";

import type { HandshakeStatus } from "@/lib/protocol/intent";
import { isLocalhost } from "@/lib/protocol/links";
import type { PageState } from "@/lib/protocol/wallet";
import { ArrowLeft, Ban, Check, ShieldCheck, TimerOff, X } from "lucide-react";
import { useEffect, type ReactNode } from "react";
import { ButtonLink } from "../ui/button";
import { Countdown, useSecondsLeft } from "../ui/countdown";
import { Headline, MerchantBadge } from "../ui/headline";
import { Notice } from "../ui/notice";
import { Outcome, type OutcomeWords } from "../ui/outcome";
import { useLive } from "../ui/use-live";
import { QrCode } from "./qr-code";

/** Long enough to see the tick. */
const RETURN_AFTER_MS = 900;

const OUTCOMES: Record<Exclude<HandshakeStatus, "pending">, OutcomeWords> = {
  accepted: { icon: Check, tone: "good", title: "Approved", text: "The request was signed with a passkey." },
  rejected: {
    icon: X,
    tone: "bad",
    title: "Rejected",
    text: "The request was turned down. Nothing will happen.",
  },
  expired: {
    icon: TimerOff,
    tone: "warn",
    title: "Expired",
    text: "The time ran out and nothing was approved. Go back and start again.",
  },
  cancelled: { icon: Ban, title: "Cancelled", text: "The request was withdrawn. Nothing was approved." },
};

export function HostedPage({ token, initial }: { token: string; initial: PageState }): ReactNode {
  const { value: page, error } = useLive(initial, ({ status, revision }) =>
    status === "pending" ? `/api/v1/pages/${token}?waitMs=25000&revision=${revision}` : undefined,
  );
  const { status, display, returnUrl } = page;

  useEffect(() => {
    if (status !== "accepted" || !returnUrl) return;
    const timer = setTimeout(() => location.replace(returnUrl), RETURN_AFTER_MS);
    return () => clearTimeout(timer);
  }, [status, returnUrl]);

  return (
    <div className="mx-auto flex min-h-dvh max-w-4xl flex-col justify-center gap-5 p-4">
      <main className="card grid overflow-hidden md:min-h-128 md:grid-cols-2">
        <section className="flex min-w-0 flex-col gap-5 border-b border-line p-6 md:border-r md:border-b-0 md:p-9">
          <MerchantBadge
            name={display.merchantName}
            caption={status === "pending" ? "asks for approval" : "asked for approval"}
          />
          <p className="text-2xl font-semibold tracking-tight md:text-3xl">
            <Headline display={display} params={page.headlineParams} />
          </p>
          {status === "pending" && (
            <ol className="hidden list-inside list-decimal space-y-2 text-muted md:block">
              <li>Point your phone’s camera at the code.</li>
              <li>Check the details in the wallet.</li>
              <li>Approve or reject with your passkey.</li>
            </ol>
          )}
          {status === "pending" && returnUrl && (
            <a
              href={returnUrl}
              className="mt-auto flex items-center gap-1.5 self-start rounded text-sm font-medium text-muted hover:text-ink"
            >
              <ArrowLeft className="size-4 shrink-0" aria-hidden /> Back to {display.merchantName}
            </a>
          )}
        </section>
        <section className="flex min-w-0 flex-col p-6 md:p-9">
          {status === "pending" ? (
            <Waiting page={page} token={token} offline={!!error} />
          ) : (
            <Outcome {...OUTCOMES[status]}>
              {returnUrl ? (
                <ButtonLink href={returnUrl} kind="secondary" className="py-2">
                  Back to {display.merchantName}
                </ButtonLink>
              ) : (
                <p className="text-sm text-muted">You can close this page.</p>
              )}
            </Outcome>
          )}
        </section>
      </main>
      <footer className="flex items-center justify-center gap-1.5 text-sm text-muted">
        <ShieldCheck className="size-4" aria-hidden /> Secured by VFA Handshake
      </footer>
    </div>
  );
}

function Waiting({ page, token, offline }: { page: PageState; token: string; offline: boolean }): ReactNode {
  const seconds = useSecondsLeft(page);
  return (
    <div className="flex flex-1 flex-col items-center justify-center gap-4">
      <div className="flex w-full max-w-72 items-center justify-between gap-3">
        <h1 className="font-semibold">Scan to approve</h1>
        <Countdown seconds={seconds} />
      </div>
      <QrCode text={page.walletUrl} />
      <p role="status" className="flex items-center gap-2 text-sm text-muted">
        <span
          className={`size-2 rounded-full motion-safe:animate-pulse ${offline ? "bg-warn" : "bg-brand"}`}
        />
        {offline
          ? "Connection lost. Trying again…"
          : page.quorum > 1
            ? `${page.signatures} of ${page.quorum} approvals`
            : "Waiting for an answer"}
      </p>
      <ButtonLink
        href={`${page.walletUrl}#page=${token}`}
        kind="secondary"
        className="w-full max-w-72 max-md:order-first"
      >
        Approve on this device
      </ButtonLink>
      <Notice tone="neutral">
        {isLocalhost(new URL(page.walletUrl).hostname) && (
          <>
            A phone cannot reach localhost. Approve on this device, or set <code>PUBLIC_URL</code> to an HTTPS
            host name, as the README shows.
          </>
        )}
      </Notice>
    </div>
  );
}
