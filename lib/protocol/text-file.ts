/** The encoding that a file's byte-order mark declares. Without a mark, a file is UTF-8. */
export function encodingOf(start: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  if (start[0] === 0xff && start[1] === 0xfe) return "utf-16le";
  if (start[0] === 0xfe && start[1] === 0xff) return "utf-16be";
  return "utf-8";
}

/** A file's text without its mark and with plain line ends, or the first line that cannot be decoded. */
export function decodeTextFile(bytes: Uint8Array): { text: string } | { badLine: number } {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
  const badLine = (at: number): { badLine: number } => ({ badLine: text.slice(0, at).split("\n").length });
  // UTF-16 without its mark decodes as UTF-8, with a NUL beside every letter.
  if (text.includes("\0")) return badLine(text.indexOf("\0"));
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return badLine(text.indexOf("\uFFFD"));
  }
  return { text };
}
