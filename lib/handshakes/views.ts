import type { Visa } from "../database/generated/client";
import { placeholdersOf } from "../protocol/display";
import type { HandshakeView, VisaStatus } from "../protocol/handshake";
import { isOpenToAnyone, type Statement } from "../protocol/intent";
import { ownField } from "../protocol/json";
import { pageUrl, walletUrl } from "../protocol/links";
import type { Outcome } from "../protocol/receipt";
import type { PageState } from "../protocol/wallet";
import { signedReceipt } from "../receipts/sign";
import type { Runtime } from "../runtime/runtime";
import type { Handshake } from "./store";

export async function merchantView(rt: Runtime, handshake: Handshake): Promise<HandshakeView> {
  const { id, requestId, status, revision, expMs, intentHash, quorum, sealedVisa, visa } = handshake;
  const named = !isOpenToAnyone(handshake.intent.approvers);
  return {
    id,
    requestId,
    status,
    revision,
    expMs,
    intentHash,
    walletUrl: walletUrl(rt.settings.publicUrl, handshake.linkCode),
    pageUrl: pageUrl(rt.settings.publicUrl, handshake.pageToken),
    quorum,
    decisions: handshake.decisions.map(({ user, statement, createdAt }) => {
      const { decision, reason } = JSON.parse(statement) as Statement;
      return {
        userId: user.id,
        username: named ? user.username : undefined,
        decision,
        reason,
        atMs: createdAt.getTime(),
      };
    }),
    reason: status === "rejected" ? "user_rejected" : undefined,
    visa: sealedVisa ? await rt.vault.open(sealedVisa, id) : undefined,
    visaStatus: visa ? visaStatusOf(visa, rt.now()) : undefined,
    outcome: visa?.spentAt ? ((visa.outcome as Outcome | undefined) ?? "unknown") : undefined,
    receipt: await signedReceipt(rt, handshake),
  };
}

export function pageView(rt: Runtime, handshake: Handshake): PageState {
  const { status, revision, display, intent, returnUrl, quorum, expMs } = handshake;
  const names = display.headlines.flatMap(placeholdersOf);
  const shown = names.flatMap((name) => {
    const value = ownField(intent.params, name);
    return value === undefined ? [] : [[name, value] as const];
  });
  return {
    status,
    revision,
    display: {
      ...display,
      labels: { fields: display.labels.fields?.filter(({ name }) => names.includes(name)) },
    },
    headlineParams: Object.fromEntries(shown),
    walletUrl: walletUrl(rt.settings.publicUrl, handshake.linkCode),
    returnUrl,
    quorum,
    signatures: handshake.acceptedBy.length,
    expMs,
    nowMs: rt.now(),
  };
}

export function visaStatusOf(visa: Visa, nowMs: number): VisaStatus {
  if (visa.spentAt) return "spent";
  if (visa.revokedAt) return "revoked";
  return visa.expiresAt.getTime() <= nowMs ? "expired" : "unspent";
}
