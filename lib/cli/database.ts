import { existsSync } from "node:fs";
import path from "node:path";
import type pg from "pg";
import { usingDatabase } from "../database/connect";
import { startEmbedded } from "../database/embedded";
import { PlainError } from "../settings/plain-error";
import type { Settings } from "../settings/settings";

/** Connects as the server would. An embedded database that is not running is started for as long as `work` takes. */
export async function withDatabase<T>(
  settings: Settings,
  { create }: { create: boolean },
  work: (client: pg.Client) => Promise<T>,
): Promise<T> {
  if (settings.databaseUrl) return usingDatabase(settings.databaseUrl, work);
  if (!create && !existsSync(path.join(settings.dataDir, "postgres"))) {
    throw new PlainError(
      `There is no database in ${settings.dataDir}; set VFA_DATA_DIR or DATABASE_URL as the server has them.`,
    );
  }
  const embedded = await startEmbedded(settings.dataDir, { share: true });
  return usingDatabase(embedded.url, work).finally(() => embedded.stop());
}
