import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";

export const root = path.resolve(import.meta.dirname, "..");

/**
 * Runs a program of the project's, or of the system's, in the project's folder. What it prints goes to
 * standard error unless `stdout` is set, so that set-up never mixes with a command's own answer.
 * @param {string} program
 * @param {string[]} args
 * @param {{ env?: Record<string, string>, stdout?: boolean }} [options]
 * @returns {Promise<void>}
 */
export async function run(program, args, { env, stdout } = {}) {
  const PATH = [path.join(root, "node_modules", ".bin"), process.env.PATH].join(path.delimiter);
  const child = spawn(program, args, {
    cwd: root,
    stdio: ["ignore", stdout ? 1 : 2, 2],
    env: { ...process.env, PATH, NEXT_TELEMETRY_DISABLED: "1", CHECKPOINT_DISABLE: "1", ...env },
  });
  const [code] = await once(child, "exit");
  if (code !== 0) throw new Error(`\`${[program, ...args].join(" ")}\` failed; its output is above.`);
}

/**
 * Runs a script's work, and ends with one sentence if it fails.
 * @param {() => Promise<void>} work
 * @returns {Promise<void>}
 */
export async function script(work) {
  try {
    await work();
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exit(1);
  }
}
