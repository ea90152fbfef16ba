import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import path from "node:path";
import { ok } from "./clients";
import { pageAt } from "./kit";
import { ROOT } from "./process";

export const FILESYSTEM = [process.execPath, path.join(ROOT, "node_modules/.bin/mcp-server-filesystem")];
export const TOOLS = [process.execPath, path.join(ROOT, "test/mcp-tools.js")];

/** An official client, connected to `vfa mcp` in a process of its own. */
export async function connect(
  args,
  env,
  { sdk = { Client, StdioClientTransport } as any, options = {} } = {},
) {
  const client = new sdk.Client({ name: "test", version: "1.0.0" }, options);
  const command = { command: process.execPath, args: [path.join(ROOT, "bin/vfa.js"), "mcp", ...args] };
  await client.connect(new sdk.StdioClientTransport({ ...command, env, stderr: "ignore" }));
  return client;
}

export const textOf = (result) => result.content[0].text;
export const linkIn = (text) => /http:\S+\/h\/[\w-]+/.exec(text)?.[0];

/** Request options that collect progress, and a promise of the first link in it. */
export function watching(options = {}) {
  const progress: any[] = [];
  let onprogress;
  const link = new Promise<string>((resolve) => {
    onprogress = (update) => {
      progress.push(update);
      if (linkIn(update.message)) resolve(linkIn(update.message)!);
    };
  });
  return { progress, link, options: { ...options, onprogress } };
}

/** Has `person` decide at a hosted page, and gives the handshake's id. */
export async function decideAt(pageUrl, person, decision = "ACCEPT", additions = {}) {
  const opened = ok(await person.open(await pageAt(pageUrl)));
  ok(await person.wallet("/decide", person.sign(opened, decision, additions)));
  return { id: opened.id };
}
