import { existsSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { launch } from "./process";

/** The path of a system program that a test needs. CI must have it; elsewhere the test is skipped with a notice. */
export function systemProgram(name, folders = ["/usr/sbin", ...process.env.PATH!.split(":")]) {
  const found = folders.map((folder) => `${folder}/${name}`).find((file) => existsSync(file));
  if (!found && process.env.CI) throw new Error(`${name} is required in CI.`);
  if (!found)
    console.warn(`${name} is not installed, so the tests that need it are skipped. .ci/run installs it.`);
  return found;
}

export async function untilListening(port) {
  for (let tries = 0; tries < 300; tries++) {
    const open = await new Promise((resolve) => {
      const socket = connect(port, "127.0.0.1", () => resolve(socket.destroy())).on("error", () =>
        resolve(false),
      );
    });
    if (open) return;
    await sleep(100);
  }
  throw new Error(`Nothing listens on port ${port}.`);
}

/** Runs nginx in the foreground with `server` as its one server block, which must listen on `port`. */
export async function startNginx(program, folder, port, server) {
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((kind) => `${kind}_temp_path ${kind};`)
    .join(" ");
  writeFileSync(
    `${folder}/nginx.conf`,
    `daemon off; master_process off; pid nginx.pid; events {} http { access_log off; ${temporary} ${server} }`,
  );
  const nginx = launch(program, ["-p", folder, "-c", "nginx.conf", "-e", "stderr"]);
  await Promise.race([
    untilListening(port),
    nginx.ended.then(({ stderr }) => Promise.reject(new Error(stderr))),
  ]);
  return () => (nginx.child.kill(), nginx.ended);
}
