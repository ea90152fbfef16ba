import { signToken } from "../keys/sign";
import type { Runtime } from "../runtime/runtime";
import { CHECKPOINT_TYPE } from "./entry";

const PAGE_SIZE = 2_000;

/**
 * The ledger as it stands now, as NDJSON in pieces. The checkpoint is signed first, so that a fault
 * is refused before any byte is sent, and comes last, so that a cut-off file has none.
 */
export async function exportLedger(rt: Runtime): Promise<AsyncGenerator<string>> {
  const head = await rt.db.ledgerEntry.findFirstOrThrow({ orderBy: { seq: "desc" } });
  const seq = Number(head.seq);
  const checkpoint = await signToken(rt, CHECKPOINT_TYPE, { seq, hash: head.hash });
  return (async function* () {
    for (let after = 0; after < seq; after += PAGE_SIZE)
      yield await page(rt, after, Math.min(after + PAGE_SIZE, seq));
    yield `${JSON.stringify({ checkpoint })}\n`;
  })();
}

async function page(rt: Runtime, after: number, last: number): Promise<string> {
  const { rows } = await rt.pool.query<Record<"seq" | "atMs" | "type" | "data" | "prev" | "hash", string>>(
    `SELECT * FROM "LedgerEntry" WHERE seq > $1 AND seq <= $2 ORDER BY seq`,
    [after, last],
  );
  return rows
    .map(
      (e) =>
        `{"seq":${e.seq},"atMs":${e.atMs},"type":"${e.type}","data":${e.data},"prev":"${e.prev}","hash":"${e.hash}"}\n`,
    )
    .join("");
}
