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
