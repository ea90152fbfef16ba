import { showFields, showHeadlines, type ShownField } from "./display";
import { mandateFields, mandateSentence } from "./mandate-words";
import type { ReceiptClaims } from "./receipt";
import type { VerifiedProof } from "./verify-proof";
import { revealText } from "./visible-text";

const STATUS_WORDS = {
  pending: "It was still waiting when this proof was made.",
  accepted: "It was approved.",
  rejected: "It was rejected.",
  expired: "It expired without approval.",
  cancelled: "It was cancelled without approval.",
};

const VISA_WORDS = {
  unspent: "The approval has not been used yet.",
  spent: "The approval was used. There is no receipt, so whether the action ran is not known here.",
  revoked: "The approval was revoked before it was used.",
  expired: "The approval lapsed unused.",
};

/** Text that is safe for a terminal: nothing in it is invisible or a control sequence. */
export function plainText(text: string): string {
  return revealText(text)
    .map((run) => (run.revealed ? `[${run.text}]` : run.text))
    .join("");
}

export function whatHappened({ status, visaStatus, receipt }: VerifiedProof): string {
  if (receipt)
    return (
      receiptWords(receipt) + (receipt.reportedBy === "merchant" ? " That is the merchant's own report." : "")
    );
  return visaStatus ? VISA_WORDS[visaStatus] : STATUS_WORDS[status];
}

function receiptWords({ outcome, status }: ReceiptClaims): string {
  if (outcome === "not_sent") return "It did not run: the request never reached the backend.";
  if (outcome === "unknown") return "It was sent, but no answer was recorded. It may have run.";
  if (outcome === "interrupted") return "It reached the backend, whose answer then broke off.";
  if (status === undefined) return "It ran.";
  return status < 400
    ? `It ran: the backend answered ${status}.`
    : `It reached the backend, which answered with the error ${status}.`;
}

/** Reads on from "a mandate", and is empty unless its holder passed it on. */
export function delegationWords({ intent }: VerifiedProof, mandate: VerifiedProof): string {
  const holder = mandate.intent.merchantId;
  return holder === intent.merchantId ? "" : `, which ${holder} delegated to ${intent.merchantId}`;
}

/** Who approved what and when, line by line. */
export function proofInWords(proof: VerifiedProof): string[] {
  const { intent, display, signatures, status, rule, mandate } = proof;
  const headlines = showHeadlines(display, intent.params, "en").map((parts) =>
    parts.map(({ kind, text }) => (kind === "text" ? `"${plainText(text)}"` : text)).join(""),
  );
  return [
    `${display.merchantName} (${intent.merchantId}) asked, through ${intent.iss}: ${headlines.join(" + ")}`,
    ...fieldLines(
      intent.bounds ? mandateFields(intent.bounds, display, "en") : showFields(display, intent.params, "en"),
      "  ",
    ),
    intent.bounds
      ? `  ${plainText(mandateSentence(intent.bounds, display, "en"))}`
      : `  Action: ${intent.method} ${intent.endpoint}`,
    ...(rule ? [`Nobody signed it: the operator's rule ${rule} allowed it.`] : []),
    // A mandate's last line would only say that it was approved.
    ...(mandate
      ? [
          `It was within this signed mandate${delegationWords(proof, mandate)}:`,
          ...proofInWords(mandate)
            .slice(0, -1)
            .map((line) => `  ${line}`),
        ]
      : []),
    ...signatures.map(({ signer, statement: { decision, reason, attributes }, atMs }) => {
      const detail = reason
        ? `: "${plainText(reason)}"`
        : attributes
          ? `, sharing ${plainText(JSON.stringify(attributes))}`
          : "";
      return `${signer.username} ${decision === "ACCEPT" ? "approved" : "rejected"} with a passkey at ${new Date(atMs).toISOString()}${detail}.`;
    }),
    [...new Set([STATUS_WORDS[status], whatHappened(proof)])].join(" "),
  ];
}

function fieldLines(fields: ShownField[], indent: string): string[] {
  return fields.flatMap(({ label, declared, value }) => {
    const name = `${indent}${declared ? label : `"${plainText(label)}"`}:`;
    return Array.isArray(value)
      ? [name, ...fieldLines(value, `${indent}  `)]
      : `${name} ${plainText(value.text)}`;
  });
}
