import { encode } from "jose/base64url";

export function randomToken(bytes: number = 16): string {
  return encode(crypto.getRandomValues(new Uint8Array(bytes)));
}

/** An id that says what it names, such as `hs_…`. */
export function randomId(prefix: string): string {
  return `${prefix}_${randomToken()}`;
}

/** Whether text from a URL could be one of our ids or tokens, and so is fit to look up. */
export function looksLikeToken(text: string): boolean {
  return /^[\w-]{1,128}$/.test(text);
}
