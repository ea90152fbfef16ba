// npm runs this before it packs, also for an install from git, and after each install in the checkout.
import { realpathSync } from "node:fs";
import { root, script } from "./run.js";
import { ensureApp, ensureCommand, ensureTypes } from "./setup.js";

const { INIT_CWD, npm_command: command = "" } = process.env;
const isOwnInstall = !["pack", "publish"].includes(command) && realpathSync(INIT_CWD ?? root) === root;

await script(async () => {
  // A checkout builds when it is first run.
  if (isOwnInstall) return;
  await ensureCommand();
  await ensureTypes();
  await ensureApp();
});
