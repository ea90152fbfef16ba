import {
  challengeOf,
  statementCovers,
  type Decision,
  type HandshakeStatus,
  type Statement,
} from "@/lib/protocol/intent";
import type { OpenedHandshake } from "@/lib/protocol/wallet";
import { api } from "../ui/api";
import { signWithPasskey } from "./passkeys";

/** Whether each challenge that the server sent is the one that follows from what the screen will show. */
export function isFaithful(opened: OpenedHandshake): boolean {
  return (["ACCEPT", "REJECT"] as const).every((decision) => {
    const { statement, options } = opened.choices[decision];
    return statementCovers(statement, decision, opened) && options.challenge === challengeOf(statement);
  });
}

/** Signs a challenge that this browser computed itself, with nothing awaited between the tap and the prompt. */
export async function signDecision(
  opened: OpenedHandshake,
  decision: Decision,
  reason: string,
): Promise<HandshakeStatus> {
  const choice = opened.choices[decision];
  const statement: Statement = {
    ...choice.statement,
    reason: (decision === "REJECT" && reason.trim()) || undefined,
  };
  const credential = await signWithPasskey({ ...choice.options, challenge: challengeOf(statement) });
  const { status } = await api<{ status: HandshakeStatus }>("/api/v1/wallet/decide", {
    id: opened.id,
    statement,
    credential,
  });
  return status;
}
