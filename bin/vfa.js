#!/usr/bin/env node
import { existsSync } from "node:fs";

const main = new URL("../dist/main.js", import.meta.url);
// A fresh checkout has no dist/ yet. A package always has.
if (!existsSync(main)) await (await import("../scripts/setup.js")).ensureCommand();
await import(main.href);
