import { findChromium } from "./chromium.js";
import { run, script } from "./run.js";
import { ensureApp, ensureCommand } from "./setup.js";

await script(async () => {
  await ensureCommand();
  await ensureApp();
  if (!findChromium()) await run("playwright", ["install", "--no-shell", "chromium"]);

  const stdout = true;
  await run("eslint", ["--max-warnings=0", "."], { stdout });
  await run("prettier", ["--check", "."], { stdout });
  await run("tsc", [], { stdout });
  await run("vitest", ["run"], { stdout });
  await run("playwright", ["test"], { stdout });
});
