import { showFields, type Display } from "@/lib/protocol/display";
import { hashJson } from "@/lib/protocol/hash";
import type { Intent } from "@/lib/protocol/intent";
import { memo, type ReactNode } from "react";
import { useLocale } from "../ui/browser";
import { Facts } from "../ui/facts";
import { ForeignText } from "../ui/foreign-text";
import { Headline, MerchantBadge } from "../ui/headline";
import { Notice } from "../ui/notice";
import { ScreenTitle } from "../ui/screen-title";
import { Fields } from "./fields";

/**
 * Renders from the intent and its display alone, which are the two things that a signature covers.
 * Memoised, so that a megabyte of params is not laid out again with each tick of the countdown.
 */
export const IntentCard = memo(function IntentCard({
  intent,
  display,
}: {
  intent: Intent;
  display: Display;
}): ReactNode {
  const fields = showFields(display, intent.params, useLocale());
  const risky = display.risk === "high";
  const { requestedBy } = intent.approvers;
  return (
    <article className={`card p-5 pb-2 ${risky ? "border-warn" : ""}`}>
      <MerchantBadge
        name={display.merchantName}
        caption={requestedBy ? `asks on behalf of ${requestedBy.username}` : "asks you to approve"}
      />
      <ScreenTitle className="mt-4 mb-3">
        <Headline display={display} params={intent.params} />
      </ScreenTitle>
      <Notice tone="warn">{risky && "High risk. Check every field."}</Notice>
      {intent.rawBody && (
        <div className="my-2">
          <Notice tone="warn">
            The wallet cannot show this content (<ForeignText text={intent.rawBody.contentType} />
            ). You approve the data with this SHA-256 fingerprint, and no other:
            <code className="mt-1 block text-xs">{intent.rawBody.hash}</code>
          </Notice>
        </div>
      )}
      {fields.length > 0 && (
        <div className={risky ? "mt-2 rounded-xl border-2 border-warn px-3" : ""}>
          <Fields fields={fields} />
        </div>
      )}
      <p
        className={`flex items-baseline justify-between gap-4 py-2.5 text-sm ${risky ? "" : "border-t border-line"}`}
      >
        <span className="text-muted">Action</span>
        <code className="min-w-0 text-xs">
          {intent.method} <ForeignText text={intent.endpoint} />
        </code>
      </p>
      <details className="border-t border-line">
        <summary className="rounded py-2.5 text-sm text-muted">Details</summary>
        <div className="pb-3">
          <Facts
            facts={[
              ["Scope", intent.scope],
              ["Merchant", intent.merchantId],
              ["Audience", <ForeignText key="aud" text={intent.aud} />],
              ["Issuer", intent.iss],
              ["Request", intent.id],
              ["Intent hash", hashJson(intent)],
            ]}
          />
        </div>
      </details>
    </article>
  );
});
