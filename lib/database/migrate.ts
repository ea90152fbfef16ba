import { createHash, randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import type pg from "pg";
import { PlainError } from "../settings/plain-error";

// The table of `prisma migrate`, so that its tools agree with us on what has run.
const HISTORY_TABLE = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY,
  checksum varchar(64) NOT NULL,
  finished_at timestamptz,
  migration_name varchar(255) NOT NULL,
  logs text,
  rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(),
  applied_steps_count integer NOT NULL DEFAULT 0
)`;

/**
 * Applies Prisma's migration files in one transaction. `prisma migrate deploy` would need an engine
 * download and a session lock, which a transaction pooler cannot hold.
 */
export async function migrate(client: pg.Client, packageRoot: string): Promise<void> {
  const folder = path.join(packageRoot, "prisma", "migrations");
  const known = readdirSync(folder)
    .filter((name) => /^\d/.test(name))
    .sort();

  await client.query("BEGIN ISOLATION LEVEL READ COMMITTED");
  await client.query("SELECT pg_advisory_xact_lock(hashtext('vfa'), hashtext('migrate'))");
  await client.query(HISTORY_TABLE);
  const history = await client.query<{ name: string }>(
    "SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL",
  );
  const applied = history.rows.map((row) => row.name);
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown) {
    throw new PlainError(
      `The database is newer than this version (it has migration ${unknown}); upgrade the software.`,
    );
  }
  for (const name of known.filter((candidate) => !applied.includes(candidate))) {
    const sql = readFileSync(path.join(folder, name, "migration.sql"), "utf8");
    await client.query(sql);
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, now(), 1)`,
      [randomUUID(), createHash("sha256").update(sql).digest("hex"), name],
    );
  }
  await client.query("COMMIT");
}
