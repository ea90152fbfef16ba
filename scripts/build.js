import { script } from "./run.js";
import { ensureApp, ensureCommand } from "./setup.js";

await script(async () => {
  await ensureCommand();
  await ensureApp();
});
