import { useSyncExternalStore } from "react";

const never = (): (() => void) => () => undefined;

/** A fixed fact that only the browser knows. `onServer` stands in until the page has hydrated. */
export function useBrowserValue<T extends string | boolean | null>(read: () => T, onServer: T): T {
  return useSyncExternalStore(never, read, () => onServer);
}

export function useLocale(): string {
  return useBrowserValue(() => new Intl.NumberFormat().resolvedOptions().locale, "en");
}
