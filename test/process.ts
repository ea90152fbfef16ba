import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { Operator } from "./clients";
import { sparePort } from "./ports";

export const ROOT = path.resolve(import.meta.dirname, "..");

/** Closed to other users and with a space in its name, as a home folder can be. */
export function scratchFolder() {
  return mkdtempSync(path.join(os.tmpdir(), "vfa test-"));
}

export async function freePorts() {
  return { PORT: String(await sparePort()), GATEWAY_PORT: String(await sparePort()) };
}

/** Starts a program with none of the developer's own settings. */
export function launch(program, args, env = {}, options = {}) {
  const child = spawn(program, args, {
    cwd: ROOT,
    env: { PATH: process.env.PATH, HOME: process.env.HOME, ...env } as any,
    ...options,
  });
  const output = { stdout: "", stderr: "" };
  child.stdout?.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr?.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  const ended = once(child, "close").then(([code]) => ({ code, ...output }));
  const printed = (pattern: RegExp) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => {
        const found = pattern.exec(output.stdout + output.stderr);
        if (!found) return;
        for (const stream of [child.stdout, child.stderr]) stream?.off("data", look);
        resolve(found);
      };
      for (const stream of [child.stdout, child.stderr]) stream?.on("data", look);
      look();
      ended.then(() =>
        reject(new Error(`It ended without printing ${pattern}:\n${output.stdout}${output.stderr}`)),
      );
    });
  return { child, output, ended, printed };
}

export function launchVfa(args, env = {}, options = {}) {
  return launch(process.execPath, [path.join(ROOT, "bin/vfa.js"), ...args], env, options);
}

export function vfa(args, env = {}, options = {}) {
  return launchVfa(args, env, options).ended;
}

/** The built product in a process of its own. */
export async function serve(settings, start = (env) => launchVfa(["serve"], env)) {
  const env = { ...(await freePorts()), ...settings };
  const running = start(env);
  await running.printed(/is ready/);
  const url = `http://localhost:${env.PORT}`;
  const token =
    env.VFA_ADMIN_TOKEN ?? readFileSync(path.join(env.VFA_DATA_DIR, "admin-token"), "utf8").trim();
  return Object.assign(new Operator(url, token, env.PUBLIC_URL ?? url), running, {
    env,
    gatewayUrl: `http://127.0.0.1:${env.GATEWAY_PORT}`,
    stop(signal: NodeJS.Signals = "SIGTERM") {
      running.child.kill(signal);
      return running.ended;
    },
  });
}
