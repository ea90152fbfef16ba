import fc from "fast-check";
import { expect, test } from "vitest";
import { reasonOf } from "../../test/refused";
import { canonical, hash } from "./hash";
import { readJson } from "./json";

const number = fc
  .double({ noNaN: true, noDefaultInfinity: true })
  .filter((n) => !Object.is(n, -0) && (Math.abs(n) < 2 ** 53 || Math.abs(n) >= 1e21));
const text = fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("__proto__", "toJSON", "constructor"));
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 5 },
    fc.constantFrom(null, true, false),
    number,
    text,
    fc.array(tie("value")),
    tie("object"),
  ),
  object: fc.array(fc.tuple(text, tie("value"))).map((entries) => Object.fromEntries(entries)),
}));

/** The same value with its keys reversed, every character escaped, and white space throughout. */
function respell(json): string {
  if (typeof json === "string")
    return `"${json.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)}"`;
  if (Array.isArray(json)) return `[\n${json.map(respell).join(" ,\t")}\r\n]`;
  if (json === null || typeof json !== "object") return JSON.stringify(json);
  return `{ ${Object.entries(json)
    .reverse()
    .map(([key, member]) => `${respell(key)} : ${respell(member)}`)
    .join(",")} }`;
}

test("key order, white space, escapes and a byte-order mark make no difference", () => {
  fc.assert(
    fc.property(value, (json) => {
      expect(canonical(readJson(Buffer.from(`\uFEFF${respell(json)}`)))).toBe(canonical(json as any));
    }),
  );
});

test("the canonical form of what is read reads back unchanged", () => {
  fc.assert(
    fc.property(value, (json) => {
      const once = canonical(readJson(JSON.stringify(json)));
      expect(canonical(readJson(once))).toBe(once);
      expect(JSON.parse(once)).toEqual(JSON.parse(JSON.stringify(json)));
    }),
  );
});

test("a damaged document is invalid here exactly when JSON.parse says so", () => {
  const junk = fc.string({ unit: fc.constantFrom(...'{}[]",:\\-+.eE01u tn\n\u0001'), maxLength: 3 });
  fc.assert(
    fc.property(value, fc.nat(), fc.nat(2), junk, (json, position, cut, inserted) => {
      const whole = JSON.stringify(json);
      const at = position % whole.length;
      const damaged = whole.slice(0, at) + inserted + whole.slice(at + cut);
      let parses = true;
      try {
        JSON.parse(damaged);
      } catch {
        parses = false;
      }
      expect(reasonOf(() => readJson(damaged))).not.toBe(parses ? "invalid_json" : "accepted");
    }),
    { numRuns: 3000 },
  );
});

test("any bytes are read or refused, and never crash the reader", () => {
  fc.assert(
    fc.property(
      fc.uint8Array(),
      (bytes) => void expect(reasonOf(() => readJson(bytes))).toBeTypeOf("string"),
    ),
    { numRuns: 1000 },
  );
});

test("a repeated key is found in any spelling and at any depth", () => {
  fc.assert(
    fc.property(text, fc.nat(20), (key, depth) => {
      const document = `${"[".repeat(depth)}{${JSON.stringify(key)}:1,${respell(key)}:2}${"]".repeat(depth)}`;
      expect(reasonOf(() => readJson(document))).toBe("duplicate_key");
    }),
  );
});

test.each([
  ['"\\ud800"', "lone_surrogate"],
  ['{"\\udc00x":1}', "lone_surrogate"],
  ['"\\ud83d\\ude00"', "accepted"],
  ["9007199254740991", "accepted"],
  ["9007199254740992", "unsafe_number"],
  ["-9007199254740993", "unsafe_number"],
  ["1000000000000000000000000", "unsafe_number"],
  ["9007199254740992.0", "unsafe_number"],
  ["1e20", "unsafe_number"],
  ["1e21", "accepted"],
  ["1e309", "unsafe_number"],
  ["1e-400", "unsafe_number"],
  ["0.12345678901234567", "accepted"],
  ["0.123456789012345678", "unsafe_number"],
  ["0.000000000000000000001500000000000000000", "accepted"],
  ["", "invalid_json"],
  ["01", "invalid_json"],
  ["[1,]", "invalid_json"],
  ["{} {}", "invalid_json"],
  ["\uFEFF\uFEFF1", "invalid_json"],
])("%s is %s", (document, reason) => {
  expect(reasonOf(() => readJson(document))).toBe(reason);
});

test("invalid UTF-8 is refused", () => {
  expect(reasonOf(() => readJson(Buffer.from([0x22, 0xc3, 0x28, 0x22])))).toBe("invalid_encoding");
  expect(reasonOf(() => readJson(Buffer.from([0x22, 0xed, 0xa0, 0x80, 0x22])))).toBe("invalid_encoding");
});

test("nesting stops at 64 levels", () => {
  const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
  expect([64, 65, 500_000].map((depth) => reasonOf(() => readJson(nested(depth))))).toEqual([
    "accepted",
    "too_deep",
    "too_deep",
  ]);
});

test("a fault is reported with its line and column", () => {
  expect(() => readJson('{\r\n  "a": 1,\r\n  "a": 2\r\n}')).toThrow(
    'repeats the key "a" at line 3, column 3',
  );
});

test("canonical JSON sorts by UTF-16 code unit and writes numbers as ECMAScript does", () => {
  expect(
    canonical(readJson('{"\\uff21":1.50,"\\ud83d\\ude00":1E2,"b":-0,"10":1e21,"9":"\\u00e9\\u000f"}')),
  ).toBe('{"10":1e+21,"9":"é\\u000f","b":0,"😀":100,"Ａ":1.5}');
  expect(hash("")).toBe("47DEQpj8HBSa-_TImW-5JCeuQeRkm5NMpJWZG3hSuFU");
});
