import fc from "fast-check";
import { expect, test } from "vitest";
import { reasonOf } from "../../test/refused";
import { pathSegments } from "./endpoint";
import { linkCodeOf } from "./links";
import { governingName, matchesPattern, patternsOverlap } from "./scopes";

test("a scope pattern matches as the regular expression of the same meaning does", () => {
  const word = (...letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 });
  fc.assert(
    fc.property(word("a", "b", ".", "*"), word("a", "b", "."), (pattern, name) => {
      expect(matchesPattern(pattern, name)).toBe(
        new RegExp(`^${pattern.replaceAll(".", "\\.").replaceAll("*", ".*")}$`).test(name),
      );
    }),
    { numRuns: 3000 },
  );
});

test("two patterns overlap exactly when some name matches both", () => {
  const names = [""];
  for (const name of names) if (name.length < 6) names.push(`${name}a`, `${name}b`);
  const pattern = fc.string({ unit: fc.constantFrom("a", "b", "*"), maxLength: 4 });
  fc.assert(
    fc.property(pattern, pattern, (a, b) => {
      expect(patternsOverlap(a, b)).toBe(
        names.some((name) => matchesPattern(a, name) && matchesPattern(b, name)),
      );
    }),
    { numRuns: 1000 },
  );
});

test("an exact name beats a pattern, and a longer pattern a shorter", () => {
  const declared = ["tool:*", "tool:files.*", "tool:files.rm"];
  expect(
    ["tool:files.rm", "tool:files.ls", "tool:web", "other"].map((name) => governingName(declared, name)),
  ).toEqual(["tool:files.rm", "tool:files.*", "tool:*", undefined]);
});

test.each([
  "/a/../b",
  "/a/./b",
  "/a/%2e%2E/b",
  "/a%2fb",
  "/a%5Cb",
  "/a\\b",
  "//a",
  "/a;x=1",
  "/a%00",
  "/%252e",
  "/%zz",
  "/%c0%ae",
  "/%61dmin",
  "/a#b",
  "http://host/a",
  "*",
])("the path %s is ambiguous", (path) => expect(reasonOf(() => pathSegments(path))).toBe("ambiguous_path"));

test("a plain path is split and decoded, and its query is left alone", () => {
  expect(pathSegments("/files/caf%C3%A9%20menu.v1/?next=/../%2f")).toEqual(["files", "café menu.v1", ""]);
});

test("only this wallet's own links yield a code", () => {
  const own = "https://id.example";
  expect(linkCodeOf(" https://ID.example:443/w/abc_-1#page=x\n", own)).toBe("abc_-1");
  for (const link of [
    "https://id.example.evil.example/w/a",
    "https://id.example@evil.example/w/a",
    "http://id.example/w/a",
    `${own}/h/a`,
    "javascript:alert(1)",
    "",
  ]) {
    expect(reasonOf(() => linkCodeOf(link, own))).toBe("foreign_link");
  }
});

test("no text crashes the path or link parser", () => {
  const text = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.webUrl(),
    fc.string({ unit: fc.constantFrom(..."/%2eEf5c.;?w") }).map((rest) => `/${rest}`),
  );
  fc.assert(
    fc.property(text, (input) => {
      expect(["accepted", "ambiguous_path"]).toContain(reasonOf(() => pathSegments(input)));
      expect(["accepted", "foreign_link"]).toContain(reasonOf(() => linkCodeOf(input, "https://id.example")));
    }),
    { numRuns: 2000 },
  );
});
