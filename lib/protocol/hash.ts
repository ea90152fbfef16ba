import { sha256 } from "@noble/hashes/sha2.js";
import canonicalize from "canonicalize";
import { encode } from "jose/base64url";
import type { Json } from "./json";

const utf8 = new TextEncoder();

/** RFC 8785 canonical JSON. Fields that are `undefined` are left out. */
export function canonical(value: Json | object): string {
  return canonicalize(value) as string;
}

/** Unpadded base64url of SHA-256. */
export function hash(content: string | Uint8Array): string {
  return encode(sha256(typeof content === "string" ? utf8.encode(content) : content));
}

export function hashJson(value: Json | object): string {
  return hash(canonical(value));
}

export const HASH_PATTERN = /^[\w-]{43}$/;
