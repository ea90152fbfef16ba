import fc from "fast-check";
import { expect, test } from "vitest";
import { showFields, showHeadlines } from "./display";
import { formatMoney } from "./money";
import { revealText } from "./visible-text";

const display: any = {
  headlines: ["Pay {amount} {currency} to {payee}"],
  labels: {
    fields: [
      { name: "amount", label: "Amount", format: "money" },
      { name: "currency", label: "Currency", format: "currency" },
      { name: "payee" },
    ],
  },
};

test.each([
  ["24.9", "EUR", "en", "€24.90"],
  ["1234567.005", "EUR", "de", "1.234.567,005\u00a0€"],
  ["999999999999999999.999999999999999999", "USD", "en", "$999,999,999,999,999,999.999999999999999999"],
  ["1200", "JPY", "en", "¥1,200"],
  ["0.5", "JPY", "en", "¥0.5"],
  ["1200.50", undefined, "en", "1,200.50"],
])("%s %s reads in %s as %s", (amount, currency, locale, shown) => {
  expect(formatMoney(amount, currency, locale)).toBe(shown);
});

test("no digit of an amount is lost in any locale", () => {
  const locale = fc.constantFrom("en", "de", "fr", "hi", "ar-EG", "ja");
  fc.assert(
    fc.property(fc.stringMatching(/^[1-9]\d{0,17}\.\d{2,18}$/), locale, (amount, locale) => {
      expect(formatMoney(amount, "EUR", locale).replace(/\D/g, "")).toBe(amount.replace(".", ""));
    }),
  );
});

test("every value in the params is shown, declared or not", () => {
  const leavesOf = (json) =>
    json && typeof json === "object" && Object.keys(json).length
      ? Object.values(json).flatMap(leavesOf)
      : [json];
  const rowsOf = (fields) => fields.flatMap(({ value }) => (Array.isArray(value) ? rowsOf(value) : [value]));
  fc.assert(
    fc.property(fc.dictionary(fc.string(), fc.jsonValue(), { minKeys: 1 }), (params: any) => {
      const rows = rowsOf(showFields({ ...display, labels: {} }, params, "en"));
      expect(rows).toHaveLength(leavesOf(params).length);
      expect(rows.filter(({ kind }) => kind === "text").map(({ text }) => text)).toEqual(
        leavesOf(params).filter((leaf) => typeof leaf === "string" && leaf),
      );
    }),
  );
});

test("a key of the merchant's choosing cannot pass for a label", () => {
  expect(showFields(display, { Amount: "1.00", currency: "EUR", amount: "900" }, "en")).toEqual([
    { label: "Amount", declared: true, value: { kind: "literal", text: "€900.00" } },
    { label: "Currency", declared: true, value: { kind: "literal", text: "EUR" } },
    { label: "Amount", declared: false, value: { kind: "text", text: "1.00" } },
  ]);
});

test("a headline keeps values apart from words, cuts text short and never cuts an amount", () => {
  const [parts] = showHeadlines(
    display,
    { amount: "123456789012345678.123456789012", payee: `{currency}${"x".repeat(99)}` },
    "en",
  );
  expect(parts.filter(({ kind }) => kind !== "words")).toEqual([
    { kind: "literal", text: "123,456,789,012,345,678.123456789012" },
    { kind: "absent", text: "not given" },
    { kind: "text", text: `{currency}${"x".repeat(21)}…` },
  ]);
});

test.each([
  ["invoice\u202Efdp.exe", "invoice[U+202E]fdp.exe"],
  ["a\u200Bb\u00A0c\u3164", "a[U+200B]b[U+00A0]c[U+3164]"],
  ["ok\u{E0041}", "ok[U+E0041]"],
  [" one two     three\n", "[space]one two[5 spaces]three[↵]"],
  ["x\u0301\u0301\u0301\u0301\u0301", "x[U+0301 U+0301 U+0301 U+0301 U+0301]"],
  ["Zoë 東京 שלום हिन्दी 🙂", "Zoë 東京 שלום हिन्दी 🙂"],
])("%j is shown as %s", (text, shown) => {
  expect(
    revealText(text)
      .map((run) => (run.revealed ? `[${run.text}]` : run.text))
      .join(""),
  ).toBe(shown);
});
