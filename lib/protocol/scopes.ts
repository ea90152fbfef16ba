export const SCOPE_NAME = /^[A-Za-z0-9_.:-]{1,200}$/;
export const SCOPE_PATTERN = /^[A-Za-z0-9_.:*-]{1,200}$/;

/** `*` stands for any run of characters; everything else is literal, and the whole name must match. */
export function matchesPattern(pattern: string, name: string): boolean {
  const star = pattern.indexOf("*");
  if (star < 0) return name === pattern;
  if (star === pattern.length - 1) return name.startsWith(pattern.slice(0, star));
  const [head = "", ...pieces] = pattern.split("*");
  const tail = pieces.pop() ?? "";
  if (!name.startsWith(head)) return false;
  let at = head.length;
  for (const piece of pieces) {
    const found = name.indexOf(piece, at);
    if (found < 0) return false;
    at = found + piece.length;
  }
  return name.length - tail.length >= at && name.endsWith(tail);
}

/** Whether any name could match both. Between two stars there is room for whatever the other pattern needs. */
export function patternsOverlap(a: string, b: string): boolean {
  if (!a.includes("*") || !b.includes("*")) return matchesPattern(a, b) || matchesPattern(b, a);
  const head = (pattern: string): string => pattern.slice(0, pattern.indexOf("*"));
  const tail = (pattern: string): string => pattern.slice(pattern.lastIndexOf("*") + 1);
  return (a.startsWith(head(b)) || b.startsWith(head(a))) && (a.endsWith(tail(b)) || b.endsWith(tail(a)));
}

export function matchesAny(patterns: readonly string[], name: string): boolean {
  return patterns.some((pattern) => matchesPattern(pattern, name));
}

/** The declared name that governs `name`: itself, else the pattern that spells out the most of it. */
export function governingName(declared: readonly string[], name: string): string | undefined {
  if (declared.includes(name)) return name;
  const literalLength = (pattern: string): number => pattern.replaceAll("*", "").length;
  return declared
    .filter((pattern) => matchesPattern(pattern, name))
    .sort((a, b) => literalLength(b) - literalLength(a))[0];
}
