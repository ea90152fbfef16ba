import type { Prisma } from "../database/generated/client";
import { SIGNAL_CHANNEL } from "../database/signals";
import { canonical } from "../protocol/hash";
import type { Runtime } from "../runtime/runtime";
import type { EntryData, EntryType } from "./entry";

export interface Change {
  /** The transaction. Use no other connection inside a change: a full pool would deadlock. */
  db: Prisma.TransactionClient;
  record(type: EntryType, data: EntryData): void;
  /** Wakes whoever waits on `topic`, on every node, once the change has committed. */
  announce(topic: string): void;
  /** Waits until no other change holds the lock of this name. */
  lock(name: string): Promise<void>;
}

/**
 * Runs `work` in one transaction with the ledger entries that it records. The entries go in last, so
 * the ledger's lock is always the last one taken and is held only for the commit.
 */
export async function change<T>(
  rt: Pick<Runtime, "db" | "now" | "signals" | "actor">,
  work: (change: Change) => Promise<T>,
): Promise<T> {
  const types: EntryType[] = [];
  const payloads: string[] = [];
  const topics: string[] = [];
  const result = await rt.db.$transaction(async (db) => {
    const value = await work({
      db,
      record(type, data) {
        types.push(type);
        payloads.push(canonical({ ...data, by: data.by ?? rt.actor }));
      },
      announce: (topic) => topics.push(topic),
      async lock(name) {
        await db.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${name}, 0))`;
      },
    });
    if (types.length + topics.length > 0) {
      // The time limit frees the ledger's lock if this node freezes before it can commit.
      await db.$executeRaw`
        SELECT set_config('idle_in_transaction_session_timeout', '5s', true),
               ledger_append(${rt.now()}::bigint, ${types}::text[], ${payloads}::text[]),
               (SELECT count(pg_notify(${SIGNAL_CHANNEL}, topic)) FROM unnest(${topics}::text[]) AS topic)`;
    }
    return value;
  });
  for (const topic of topics) rt.signals.emit(topic);
  return result;
}
