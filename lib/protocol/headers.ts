export const DEFAULT_SECRET_HEADER = "X-VFA-Gateway-Secret";

export const HOP_BY_HOP = /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade)$/;
const SET_BY_GATEWAY = /^(host|expect|content-(type|length|encoding)|idempotency-key|x-vfa-.*)$/;
const OVERRIDE = /^(x-(http-)?method(-override)?|x-(original|rewrite)-url)$/;

/** CGI and its heirs read `_` and `.` as `-`, so names are compared in that spelling. */
function normalise(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, "-");
}

/** Whether a header asks the backend to act on another method or path than the signed one. */
export function isOverride(name: string): boolean {
  return OVERRIDE.test(normalise(name));
}

export function isNeverForwarded(name: string): boolean {
  return (
    normalise(name) === "authorization" ||
    isOverride(name) ||
    !canCarrySecret(name) ||
    normalise(name) === normalise(DEFAULT_SECRET_HEADER)
  );
}

export function canCarrySecret(name: string): boolean {
  const plain = normalise(name);
  return (
    plain === normalise(DEFAULT_SECRET_HEADER) || !(HOP_BY_HOP.test(plain) || SET_BY_GATEWAY.test(plain))
  );
}
