import { createHmac } from "node:crypto";
import { request, type Dispatcher } from "undici";
import { isRefusal } from "../protocol/errors";
import { errorCode } from "../settings/plain-error";
import { SECRET_PREFIX } from "./webhooks";

export const ANSWER_WITHIN_MS = 10_000;

/** One line of the delivery log: the receiver's status, or why there was none. Its body is never kept. */
export interface Attempt {
  atMs: number;
  status?: number;
  error?: string;
}

export interface Message {
  id: string;
  body: string;
  url: string;
  secret: string;
}

/** Sends one message in the Standard Webhooks format. It never throws. */
export async function post(
  agent: Dispatcher,
  { id, body, url, secret }: Message,
  atMs: number,
): Promise<Attempt> {
  const timestamp = String(Math.floor(atMs / 1000));
  const key = Buffer.from(secret.slice(SECRET_PREFIX.length), "base64");
  const signature = createHmac("sha256", key).update(`${id}.${timestamp}.${body}`).digest("base64");
  const signal = AbortSignal.timeout(ANSWER_WITHIN_MS);
  try {
    const response = await request(url, {
      dispatcher: agent,
      method: "POST",
      headers: {
        "content-type": "application/json",
        "user-agent": "VFA-Handshake",
        "webhook-id": id,
        "webhook-timestamp": timestamp,
        "webhook-signature": `v1,${signature}`,
      },
      body,
      signal,
    });
    await response.body.dump().catch(() => undefined);
    return { atMs, status: response.statusCode };
  } catch (error) {
    if (isRefusal(error)) return { atMs, error: error.reason };
    const code = errorCode(error) ?? "no_answer";
    return { atMs, error: signal.aborted || code.endsWith("_TIMEOUT") ? "timeout" : code };
  }
}
