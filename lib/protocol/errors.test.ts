import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CLASS_OF_REASON } from "./errors";

const reasons = Object.keys(CLASS_OF_REASON);

test("every refusal is named by a test", () => {
  const files = readdirSync("lib", { recursive: true, encoding: "utf8" }).filter((file) =>
    file.endsWith(".test.ts"),
  );
  const tests = files.map((file) => readFileSync(`lib/${file}`, "utf8")).join("\n");
  expect(reasons.filter((reason) => !new RegExp(`\\b${reason}\\b`).test(tests))).toEqual([]);
});

test("the docs list exactly the refusals that exist, each under its class", () => {
  const rows = readFileSync("docs/errors.md", "utf8").matchAll(/^\| \d{3} +\| `(\w+)` +\| `(\w+)`/gm);
  expect(Object.fromEntries(Array.from(rows, ([, errorClass, reason]) => [reason, errorClass]))).toEqual(
    CLASS_OF_REASON,
  );
});
