import { writeFile } from "node:fs/promises";
import { Document } from "yaml";
import { importOpenApi, type Imported, type ImportOptions } from "../openapi/import/convert";
import { backendUrl } from "../openapi/import/operation";
import { MAX_DESCRIPTION_BYTES } from "../openapi/import/sources";
import { check, plainName } from "../protocol/fields";
import { describeBytes, MAX_CONFIG_BYTES } from "../protocol/limits";
import { PlainError } from "../settings/plain-error";
import { fileError, readWhole } from "./files";
import { countOf, type OutputOptions } from "./output";

const REVIEW =
  " Imported from an OpenAPI description. Review each title and who approves before you apply it.";

export async function importDescription(
  file: string,
  options: OutputOptions & ImportOptions & { output?: string },
): Promise<void> {
  for (const flag of ["prefix", "group"] as const) {
    const result = check(plainName, options[flag]);
    if ("mistakes" in result) throw new PlainError(`--${flag} ${result.mistakes[0]?.fault}.`);
  }
  const backend = options.backend && backendUrl(options.backend);
  if (options.backend !== undefined && !backend)
    throw new PlainError("--backend must be an http or https URL with no user, query or fragment.");

  const imported = importOpenApi(await readWhole(file, MAX_DESCRIPTION_BYTES), file, { ...options, backend });
  const { config, skipped } = imported;
  if (config.routes.length + skipped.length === 0)
    throw new PlainError(`${file} has no operations under \`paths\`, so there is nothing to convert.`);
  const yaml = Object.assign(new Document(config, { aliasDuplicateObjects: false }), {
    commentBefore: REVIEW,
  });
  const text = yaml.toString({ lineWidth: 0 });

  if (config.routes.length === 0) process.exitCode = 1;
  else if (options.output !== undefined) await save(options.output, text);
  else if (!options.json) process.stdout.write(text);
  if (options.json) console.log(JSON.stringify(imported));
  else console.error(summaryOf(imported));
  if (Buffer.byteLength(text) > MAX_CONFIG_BYTES)
    console.error(
      `Warning: this is over the ${describeBytes(MAX_CONFIG_BYTES)} of a configuration; keep the scopes that you need.`,
    );
}

/** Never over an existing file, which may hold a reviewed configuration. */
async function save(file: string, text: string): Promise<void> {
  await writeFile(file, text, { flag: "wx" }).catch((error: unknown) => {
    throw fileError("write", file, error);
  });
}

function summaryOf({ config, skipped, notes }: Imported): string {
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? ["", title, ...lines.map((line) => `  ${line}.`)] : [];
  return [
    `Converted ${config.routes.length} of ${countOf(config.routes.length + skipped.length, "operation")}.`,
    ...section(
      "Not converted, so the gateway answers 404:",
      skipped.map(({ operation, message }) => `${operation} ${message}`),
    ),
    ...section(
      "To review:",
      notes.map(({ operation, message }) => `${operation}: ${message}`),
    ),
  ].join("\n");
}
