import { Batcher } from "../database/batcher";
import { Refusal } from "../protocol/errors";
import { canonical } from "../protocol/hash";
import type { Result } from "../protocol/receipt";
import type { Runtime } from "../runtime/runtime";
import { visaExpired, type MatchedVisa } from "./checks";
import { killSwitchRefusal } from "./kill-switch";

const OBSTACLES = {
  unknown_visa: () =>
    new Refusal("unknown_visa", "This issuer has no record of that visa. Ask for a new approval."),
  key_withdrawn: () =>
    new Refusal("key_withdrawn", "The key that signed this visa was withdrawn. Ask for a new approval."),
  visa_revoked: () => new Refusal("visa_revoked", "The visa was revoked. Ask for a new approval."),
  visa_spent: () =>
    new Refusal("visa_spent", "The visa was already used; each works once. Ask for a new approval."),
  visa_expired: visaExpired,
  kill_switch: killSwitchRefusal,
};

type Obstacle = keyof typeof OBSTACLES;

const PEEK = `
  SELECT visa_obstacle(v, $1::timestamp, ARRAY(SELECT kid FROM "SigningKey" WHERE "withdrawnAt" IS NOT NULL), ARRAY(SELECT target FROM "KillSwitch")) AS obstacle
  FROM "Visa" v WHERE jti = $2 AND "claimsHash" = $3`;

/** Who spends: `dispatcher` is the gateway node that will send the request on and record a receipt. */
export interface Spending {
  via: "verify" | "gateway" | "authorize";
  dispatcher?: string;
}

interface Claimant extends Spending {
  visa: MatchedVisa;
}

export interface NewReceipt extends Result {
  jti: string;
  intentHash: string;
}

type Job = Claimant | { receipt: NewReceipt };

/** The one place where a visa is spent. The SQL is visas_commit(), in prisma/migrations. */
export class Spender {
  private readonly batcher = new Batcher((jobs: Job[]) => this.commit(jobs));

  constructor(private readonly rt: Pick<Runtime, "pool" | "now">) {}

  /** Resolves once the spend and its ledger entry are on disk. */
  async spend(visa: MatchedVisa, spending: Spending): Promise<void> {
    const obstacle = await this.batcher.submit({ visa, ...spending });
    if (obstacle) throw OBSTACLES[obstacle]();
  }

  /** Refuses as `spend` would, and spends nothing. */
  async peek({ claims, claimsHash }: MatchedVisa): Promise<void> {
    const at = new Date(this.rt.now()).toISOString();
    const { rows } = await this.rt.pool.query<{ obstacle: Obstacle | null }>(PEEK, [
      at,
      claims.jti,
      claimsHash,
    ]);
    const obstacle = rows[0] ? rows[0].obstacle : "unknown_visa";
    if (obstacle) throw OBSTACLES[obstacle]();
  }

  /** Resolves once the receipt and its ledger entry are on disk. Recording one again changes nothing. */
  async record(receipt: NewReceipt): Promise<void> {
    await this.batcher.submit({ receipt });
  }

  /** Spends and receipts share one statement, and so one wait for the disk. */
  private async commit(jobs: Job[]): Promise<(Obstacle | null)[]> {
    // Of several copies of one visa in a batch, only the first goes to the database.
    const firsts = new Map<string, Claimant>();
    for (const job of jobs)
      if ("visa" in job && !firsts.has(job.visa.claimsHash)) firsts.set(job.visa.claimsHash, job);
    const spends = Array.from(firsts.values(), ({ visa, via, dispatcher }) => {
      const { jti, intentHash, merchantId } = visa.claims;
      return {
        jti,
        hash: visa.claimsHash,
        dispatcher,
        entry: canonical({ jti, intentHash, merchantId, via }),
      };
    });
    const receipts = jobs.flatMap((job) => {
      if (!("receipt" in job)) return [];
      const { jti, outcome, status, responseHash } = job.receipt;
      return { jti, outcome, status, hash: responseHash, entry: canonical(job.receipt) };
    });

    const { rows } = await this.rt.pool.query<{ obstacles: Record<string, Obstacle> | null }>(
      "SELECT visas_commit($1, $2, $3) AS obstacles",
      [this.rt.now(), inLockOrder(spends), inLockOrder(receipts)],
    );
    const [{ obstacles }] = rows as [(typeof rows)[0]];
    return jobs.map((job) => {
      if (!("visa" in job)) return null;
      const { claimsHash } = job.visa;
      return obstacles?.[claimsHash] ?? (firsts.get(claimsHash) === job ? null : "visa_spent");
    });
  }
}

/** Every node locks rows in the same order, so that two batches cannot wait for each other. */
function inLockOrder(rows: { jti: string }[]): string {
  return JSON.stringify(rows.sort((a, b) => (a.jti < b.jti ? -1 : 1)));
}
