/** A code such as `visa_spent` or `key.created`, as words. */
export function inWords(code: string): string {
  const words = code.replace(/[._]/g, " ").replace(/^api /, "API ");
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;
}

export function duration(ms: number): string {
  if (ms < 10_000) return `${Number((ms / 1000).toFixed(1))} s`;
  if (ms < 120_000) return `${Math.round(ms / 1000)} s`;
  return ms < 7_200_000 ? `${Math.round(ms / 60_000)} min` : `${Math.round(ms / 3_600_000)} h`;
}

/** A refusal's code as words. Alone, “visa spent” would read as a success. */
export function reasonInWords(reason: string): string {
  return reason === "visa_spent" ? "Visa already used" : inWords(reason);
}
