import { useEffect, useState } from "react";
import { api } from "../ui/api";

/** Half the life of a challenge. */
const REFRESH_MS = 300_000;

export interface Options<Fetched> {
  /** Why the options could not be fetched, such as a taken username. */
  error: unknown;
  /** Runs a passkey prompt with the options, awaiting nothing first if they have arrived. */
  prompt<T>(ceremony: (options: Fetched) => Promise<T>): Promise<T>;
}

/** Fetches a ceremony's options ahead of the tap, since older Safari refuses a prompt that follows an await. */
export function useOptions<Fetched>(path: string, body: object | undefined, delayMs = 0): Options<Fetched> {
  const request = body && JSON.stringify(body);
  const [round, setRound] = useState(0);
  const [fetched, setFetched] = useState<{
    request: string;
    round: number;
    options?: Fetched;
    error?: unknown;
  }>();

  useEffect(() => {
    if (!request) return;
    let wanted = true;
    const load = (): void => {
      api<Fetched>(path, JSON.parse(request) as object).then(
        (options) => wanted && setFetched({ request, round, options }),
        (error: unknown) => wanted && setFetched({ request, round, error }),
      );
    };
    const timers = [setTimeout(load, delayMs), setTimeout(() => setRound(round + 1), REFRESH_MS)];
    return () => {
      wanted = false;
      timers.forEach(clearTimeout);
    };
  }, [path, request, round, delayMs]);

  const current = fetched?.request === request && fetched?.round === round ? fetched : undefined;
  return {
    error: current?.error,
    async prompt(ceremony) {
      try {
        return await ceremony(current?.options ?? (await api<Fetched>(path, body ?? {})));
      } finally {
        // The challenge may be used up or stale; the next prompt gets a new one.
        setRound(round + 1);
      }
    },
  };
}
