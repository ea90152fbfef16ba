// Makes what the compilers wrote work in an installed package.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { root } from "./run.js";

/**
 * Turbopack loads each external package through a link such as .next/node_modules/pg-5877…, and npm packs
 * no links. Under its own name, Node finds the package wherever it was installed.
 * @returns {void}
 */
export function unlinkExternals() {
  const links = path.join(root, ".next", "node_modules");
  if (!existsSync(links)) return;
  const aliases = readdirSync(links).flatMap((name) =>
    name.startsWith("@") ? readdirSync(path.join(links, name)).map((inner) => `${name}/${inner}`) : name,
  );
  rewrite(".next/server", ".js", (code) =>
    aliases.reduce((text, alias) => text.replaceAll(alias, alias.replace(/-[0-9a-f]{16}$/, "")), code),
  );
  rmSync(links, { recursive: true });
}

/**
 * Under `moduleResolution: nodenext`, a relative import in a declaration needs its extension.
 * @returns {void}
 */
export function addTypeExtensions() {
  rewrite("dist/types", ".d.ts", (text) => text.replace(/(from |import\()"(\.[^"]+)"/g, '$1"$2.js"'));
}

/**
 * @param {string} folder
 * @param {string} ending
 * @param {(text: string) => string} edit
 * @returns {void}
 */
function rewrite(folder, ending, edit) {
  for (const name of readdirSync(path.join(root, folder), { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(ending)) continue;
    const file = path.join(root, folder, name);
    writeFileSync(file, edit(readFileSync(file, "utf8")));
  }
}
