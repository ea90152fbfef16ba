import { messageOf } from "@/lib/protocol/errors";
import { useState } from "react";

export interface Action {
  busy: boolean;
  error: string | undefined;
  /** Starts `work` at once, within the tap that called it: Safari allows a passkey prompt only there. */
  run(work: () => Promise<unknown>): void;
  clear(): void;
}

export function useAction(): Action {
  const [busy, setBusy] = useState(false);
  const [error, setError] = useState<string>();
  return {
    busy,
    error,
    run(work) {
      if (busy) return;
      setBusy(true);
      setError(undefined);
      work()
        .catch((cause: unknown) => setError(messageOf(cause)))
        .finally(() => setBusy(false));
    },
    clear: () => setError(undefined),
  };
}
