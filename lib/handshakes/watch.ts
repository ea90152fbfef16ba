import type { Runtime } from "../runtime/runtime";

export function handshakeTopic(id: string): string {
  return `handshake:${id}`;
}

interface Waiter {
  id: string;
  revision: number;
  wake(): void;
}

/** Wakes long-polls. A signal does it at once; one query a second for all waiters covers a lost signal. */
export class HandshakeWatch {
  private readonly waiters = new Set<Waiter>();

  constructor(private readonly rt: Pick<Runtime, "db" | "signals" | "stopping">) {
    rt.stopping.addEventListener("abort", () => this.waiters.forEach((waiter) => waiter.wake()));
  }

  /** Resolves when the handshake may have moved past `revision`, when time is up, or on `hangUp`. */
  async change(
    seen: { id: string; revision: number },
    timeoutMs: number,
    hangUp: AbortSignal,
  ): Promise<void> {
    if (hangUp.aborted || this.rt.stopping.aborted) return;
    let wake!: () => void;
    const woken = new Promise<void>((resolve) => (wake = resolve));
    const waiter = { id: seen.id, revision: seen.revision, wake };
    const timer = setTimeout(wake, timeoutMs);
    const unsubscribe = this.rt.signals.on(handshakeTopic(seen.id), wake);
    hangUp.addEventListener("abort", wake);
    this.waiters.add(waiter);
    try {
      // The change may have come between the caller's read and our subscription.
      await this.poll([waiter]);
      await woken;
    } finally {
      this.waiters.delete(waiter);
      hangUp.removeEventListener("abort", wake);
      unsubscribe();
      clearTimeout(timer);
    }
  }

  async poll(waiters: Waiter[] = [...this.waiters]): Promise<void> {
    if (waiters.length === 0) return;
    const rows = await this.rt.db.$queryRaw<{ id: string; revision: number }[]>`
      SELECT id, revision FROM "Handshake" WHERE id = ANY(${waiters.map(({ id }) => id)})`;
    const revisions = new Map(rows.map(({ id, revision }) => [id, revision]));
    for (const waiter of waiters) if (revisions.get(waiter.id) !== waiter.revision) waiter.wake();
  }
}
