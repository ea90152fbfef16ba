import { readFileSync } from "node:fs";
import { http, ok } from "./clients";

/** The code blocks of one language in a page of the docs. */
export function blocksOf(page: string, language: string) {
  const blocks = readFileSync(`docs/${page}`, "utf8").matchAll(
    new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms"),
  );
  return Array.from(blocks, ([, code]) => code);
}

/** What the hosted page at `pageUrl` shows now, with its `walletUrl`. */
export async function pageAt(pageUrl: string) {
  const page = ok(await http(pageUrl.replace("/h/", "/api/v1/pages/"), "GET"));
  return { ...page, walletUrl: page.frames[0]?.url };
}

/** Waits until a program prints a hosted page's link, and has each of `people` decide there. */
export async function decidePrinted(running, people, decision = "ACCEPT", additions = {}) {
  const [, pageUrl] = await running.printed(/(http:\S+\/h\/[\w-]+)[\s"]/);
  for (const person of [people].flat()) ok(await person.decide(await pageAt(pageUrl), decision, additions));
  return running.ended;
}
