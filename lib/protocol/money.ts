/** An amount is a decimal string, so that it never passes through a float. */
export const MONEY = /^(?:0|[1-9]\d{0,17})(?:\.\d{1,18})?$/;
export const CURRENCY = /^[A-Z]{3}$/;

/** Writes an amount as the reader's locale does, with every digit that it has. */
export function formatMoney(
  amount: string,
  currency: string | undefined,
  locale: string | undefined,
): string {
  const [whole = "0", digits = ""] = amount.split(".");
  const style: Intl.NumberFormatOptions = currency ? { style: "currency", currency } : {};
  const usualDigits = new Intl.NumberFormat(locale, style).resolvedOptions().minimumFractionDigits ?? 0;
  const fraction = digits.padEnd(usualDigits, "0");
  // Intl lays out the whole part and a one-digit stand-in; the real fraction never goes through it.
  const standIn = fraction ? 1 : 0;
  return new Intl.NumberFormat(locale, {
    ...style,
    numberingSystem: "latn",
    minimumFractionDigits: standIn,
    maximumFractionDigits: standIn,
  })
    .formatToParts(BigInt(whole))
    .map((part) => (part.type === "fraction" ? fraction : part.value))
    .join("");
}
