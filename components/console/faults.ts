import { ApiError } from "@/lib/protocol/api-error";
import { messageOf, type Reason } from "@/lib/protocol/errors";
import { createContext } from "react";

/** The field that a refusal is about, where its message does not begin with one. */
const FIELD_OF_REASON: Partial<Record<Reason, string>> = {
  merchant_exists: "id",
  username_taken: "username",
  private_destination: "url",
  last_operator: "groups",
  unknown_scope: "scope",
  invalid_params: "params",
};

/** A field's name, an index, the rest of its path (whose quoted keys may hold spaces), and the fault. */
const SENTENCE = /^(\w+)(?:\[(\d+)\])?(?:"(?:[^"\\]|\\.)*"|[^\s"])* (.*)$/s;

type Fault = [name: string, fault: string];

/** What is wrong with each field of the form around it, by the field's name. */
export const Faults = createContext<Record<string, string>>({});

export function faultsOf(error: unknown): Fault[] {
  const [reason, message] = [error instanceof ApiError ? error.reason : undefined, messageOf(error)];
  return reason === "invalid_field"
    ? faultsIn(message)
    : [[(reason && FIELD_OF_REASON[reason]) ?? "", message]];
}

/** The server writes one sentence for each field at fault, beginning with its name. */
export function faultsIn(message: string): Fault[] {
  return message.split(/(?<=\.) (?=[a-z])/).map((sentence) => {
    const [, name = "", index, fault] = SENTENCE.exec(sentence) ?? [];
    return [name, `${index ? `Item ${Number(index) + 1}` : "This"} ${fault}`];
  });
}
