import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import type { Logger } from "pino";
import { messageOf } from "../protocol/errors";
import { errorCode, PlainError } from "../settings/plain-error";
import { PrismaClient } from "./generated/client";

export const CONNECT_TIMEOUT_MS = 4_000;
const QUERY_TIMEOUT_MS = 10_000;

/** Times are stored in UTC without a zone, which pg would read as local time. */
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.TIMESTAMP, (text) => new Date(`${text.replace(" ", "T")}Z`));

/**
 * One pool, used through Prisma, and directly for all that the gateway does: Prisma's first query loads
 * its compiler, which would double the memory of a gateway that runs alone.
 */
export function connect(url: string, log: Logger): { pool: pg.Pool; db: PrismaClient } {
  const pool = new pg.Pool({
    connectionString: url,
    types,
    max: 12,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    keepAlive: true,
  });
  pool.on("error", (error) => log.warn({ cause: error.message }, "an idle database connection was lost"));
  // A connection that drops while it is lent out fails its query; unheard, the event would also end the process.
  pool.on("connect", (client) => client.on("error", () => undefined));
  const db = new PrismaClient({
    adapter: new PrismaPg(pool),
    errorFormat: "minimal",
    transactionOptions: {
      isolationLevel: "ReadCommitted",
      maxWait: QUERY_TIMEOUT_MS,
      timeout: 2 * QUERY_TIMEOUT_MS,
    },
  });
  return { pool, db };
}

/** Runs `work` on a connection of its own, outside the pool and its time limit for queries. */
export async function withClient<T>(url: string, work: (client: pg.Client) => Promise<T>): Promise<T> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
  client.on("error", () => undefined);
  try {
    await client.connect();
    return await work(client);
  } finally {
    await client.end();
  }
}

/** `withClient` for the start and for commands, where any failure must be one sentence. */
export async function usingDatabase<T>(url: string, work: (client: pg.Client) => Promise<T>): Promise<T> {
  try {
    return await withClient(url, work);
  } catch (error) {
    if (error instanceof PlainError) throw error;
    throw new PlainError(
      `The database cannot be used (${messageOf(error) || errorCode(error)}); check DATABASE_URL and that Postgres is up.`,
    );
  }
}
