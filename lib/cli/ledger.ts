import { open, rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { linesOf } from "../ledger/lines";
import { verifyLedger } from "../ledger/verify";
import { errorCode, PlainError } from "../settings/plain-error";
import { adminRequest } from "./admin-api";
import { chunksOf, fileError, readKeySet } from "./files";
import { print, type OutputOptions } from "./output";

export async function exportLedger(file: string | undefined): Promise<void> {
  const response = await adminRequest("GET", "/ledger");
  const body = response.body as AsyncIterable<Uint8Array>;
  if (file === undefined || file === "-") {
    return pipeline(body, process.stdout).catch((error: unknown) => {
      if (errorCode(error) !== "EPIPE") throw brokenOff();
    });
  }
  // Written under another name first, so that a failed export cannot destroy an earlier one.
  const draft = `${file}.partial`;
  try {
    await pipeline(body, (await open(draft, "w")).createWriteStream());
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw errorCode(error) ? fileError("write", file, error) : brokenOff();
  }
  console.error(`Wrote ${file}.`);
}

function brokenOff(): PlainError {
  return new PlainError("The export broke off before its end; run it again.");
}

export async function verifyLedgerFile(
  file: string,
  options: OutputOptions & { jwks: string },
): Promise<void> {
  const keys = await readKeySet(options.jwks);
  const verdict = await verifyLedger(linesOf(chunksOf(file)), keys);
  const words = verdict.valid
    ? `The ledger is intact: ${verdict.entries} entries, signed by ${verdict.issuer} at ${new Date(verdict.signedAtMs).toISOString()}.`
    : `The ledger does not verify. ${verdict.message}`;
  print(options, verdict, words);
  if (!verdict.valid) process.exitCode = 1;
}
