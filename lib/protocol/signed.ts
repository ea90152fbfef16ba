import { compactVerify, decodeProtectedHeader, importJWK, type JWK } from "jose";
import { isJsonObject, ownField, readJson, type Json, type JsonObject } from "./json";
import { SIGNING_ALGORITHMS } from "./visa";

/** An export of keys marks the withdrawn ones; the live key set leaves them out. */
export interface KeySet {
  keys: (JWK & { withdrawnAtMs?: number })[];
}

export function asKeySet(value: Json): KeySet | undefined {
  const keys = ownField(value, "keys");
  return Array.isArray(keys) && keys.length > 0 && keys.every(isJsonObject) ? { keys } : undefined;
}

/** Checks something that the issuer signed for the record. A fault reads on from "The checkpoint …". */
export async function readSigned(
  token: Json | undefined,
  type: string,
  keySet: KeySet,
): Promise<{ claims: JsonObject } | { fault: string }> {
  if (typeof token !== "string") return { fault: "is not a signed token" };
  try {
    const { kid, typ } = decodeProtectedHeader(token);
    if (typ !== type) return { fault: "is a token of another kind" };
    const jwk = keySet.keys.find((key) => key.kid === kid);
    if (!jwk) return { fault: "is signed with a key that is not in this key set" };
    if (jwk.withdrawnAtMs) return { fault: "is signed with a key that was withdrawn as compromised" };
    const { payload } = await compactVerify(token, await importJWK(jwk), {
      algorithms: [...SIGNING_ALGORITHMS],
    });
    const claims = readJson(payload);
    return isJsonObject(claims) ? { claims } : { fault: "has no claims" };
  } catch {
    return { fault: "has a signature that does not verify" };
  }
}
