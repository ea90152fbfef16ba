import type { Merchant } from "../database/generated/client";
import { admitPrompt } from "../inbox/fatigue";
import { pushToApprovers } from "../inbox/push";
import { change } from "../ledger/change";
import { countUse } from "../limits/rate-limits";
import { checkBody } from "../protocol/action";
import { Refusal } from "../protocol/errors";
import { canonical, hash, hashJson } from "../protocol/hash";
import { randomToken } from "../protocol/random";
import type { Runtime } from "../runtime/runtime";
import { refuseIfStopped } from "../visas/kill-switch";
import { draftHandshake, type Draft } from "./draft";
import { newLinkCode } from "./frames";
import type { HandshakeRequest } from "./request";
import { findHandshake, type Handshake } from "./store";
import { announceToInboxes } from "./watch";

interface Idempotency {
  requestId: string | undefined;
  requestHash: string;
}

export async function createHandshake(
  rt: Runtime,
  merchant: Merchant,
  request: HandshakeRequest,
): Promise<{ handshake: Handshake; repeat: boolean }> {
  if (request.merchantId !== undefined && request.merchantId !== merchant.id) {
    throw new Refusal(
      "wrong_merchant",
      "merchantId is not the merchant of this API key. Correct it, or leave it out.",
    );
  }
  checkBody(request);
  const key = {
    requestId: request.requestId,
    requestHash: hashJson({ ...request, merchantId: merchant.id }),
  };

  // Looked up first, so that a repeat gets its answer even if the configuration has since changed.
  const earlier = await findRepeated(rt, merchant, key);
  if (earlier) return { handshake: earlier, repeat: true };

  await refuseIfStopped(rt, [merchant.id]);
  await countUse(rt, "handshakes", merchant.id);
  const draft = await draftHandshake(rt, merchant, request);
  await admitPrompt(rt, draft.intent);
  if (await insert(rt, draft, key)) {
    const handshake = await findHandshake(rt, { id: draft.intent.id });
    pushToApprovers(rt, handshake);
    return { handshake, repeat: false };
  }

  const concurrent = await findRepeated(rt, merchant, key);
  if (concurrent) return { handshake: concurrent, repeat: true };
  throw new Refusal("nonce_reused", "You have used this nonce before. Send a new one, or leave it out.");
}

async function findRepeated(
  rt: Runtime,
  merchant: Merchant,
  { requestId, requestHash }: Idempotency,
): Promise<Handshake | undefined> {
  if (requestId === undefined) return undefined;
  const earlier = await rt.db.handshake.findUnique({
    where: { merchantId_requestId: { merchantId: merchant.id, requestId } },
    select: { id: true, requestHash: true },
  });
  if (earlier && earlier.requestHash !== requestHash) {
    throw new Refusal(
      "request_id_reused",
      "This requestId was used for a different request. Give each its own.",
    );
  }
  return earlier ? findHandshake(rt, { id: earlier.id }) : undefined;
}

/** False if the requestId or the nonce is taken. */
function insert(
  rt: Runtime,
  { intent, display, returnUrl, configVersion, rotating, matchNumber }: Draft,
  key: Idempotency,
): Promise<boolean> {
  const { id, merchantId, scope, nonce, expMs } = intent;
  const recipients = { approverId: intent.approvers.only?.id ?? null, groups: intent.approvers.groups };
  const text = canonical(intent);
  const intentHash = hash(text);
  return change(rt, async (tx) => {
    const { count } = await tx.db.handshake.createMany({
      data: {
        id,
        merchantId,
        requestId: key.requestId ?? id,
        requestHash: key.requestHash,
        nonce,
        status: "pending",
        intent: text,
        intentHash,
        display: canonical(display),
        linkCode: newLinkCode(rotating),
        rotating,
        matchNumber,
        ...recipients,
        pageToken: randomToken(),
        returnUrl,
        createdAt: new Date(rt.now()),
        expiresAt: new Date(expMs),
      },
      skipDuplicates: true,
    });
    if (count > 0)
      tx.record("handshake.created", {
        handshakeId: id,
        merchantId,
        scope,
        intentHash,
        expMs,
        configVersion,
      });
    announceToInboxes(tx, recipients);
    return count > 0;
  });
}
