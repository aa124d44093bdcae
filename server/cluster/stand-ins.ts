import type { Line } from '../pool/line.js';
import type { Lines } from '../pool/lines.js';
import type { Waiter } from '../pool/pool.js';
import { suits, Tenancy } from '../pool/tenancy.js';
import type { Clock } from '../util/clock.js';
import type { Keeper } from './keeper.js';
import type { Reports, Wish } from './reports.js';

/** Time for a line to move and register. Whoever still waits after that is given another. */
const deliveryMs = 5000;

interface StandIn extends Waiter<Line> {
  pool: string;
  servedAt?: number;
}

/** What this gateway's own visitors wait for. */
export function wishesOf(lines: Lines): Wish[] {
  return lines.poolIds.flatMap((pool) =>
    lines
      .pool(pool)
      .waiters.filter((waiter) => waiter instanceof Tenancy)
      .map(({ rank = 0, account }) => ({ rank, pool, account })),
  );
}

/**
 * Gives everyone who waits on another gateway a place in this one's queues, so that all have the same queue.
 * A line that falls to such a place is handed to that gateway.
 */
export class StandIns {
  /** By gateway, then by rank. */
  private readonly places = new Map<string, Map<number, StandIn>>();

  constructor(private readonly context: { lines: Lines; keeper: Keeper; reports: Reports; clock: Clock }) {
    context.reports.on('change', (gateway) => this.follow(gateway));
  }

  private follow(gateway: string): void {
    const { lines, reports, clock } = this.context;
    const wishes = reports.others.get(gateway)?.wishes ?? [];
    const ranks = new Set(wishes.map(({ rank }) => rank));
    const places = this.places.get(gateway) ?? new Map<number, StandIn>();
    for (const [rank, standIn] of places) {
      if (ranks.has(rank) && clock.now() - (standIn.servedAt ?? Infinity) < deliveryMs) continue;
      places.delete(rank);
      lines.pool(standIn.pool).leave(standIn);
    }
    for (const wish of wishes.filter(({ rank }) => !places.has(rank))) {
      const standIn = this.standInFor(wish, gateway);
      places.set(wish.rank, standIn);
      lines.pool(wish.pool).join(standIn);
    }
    if (places.size > 0) this.places.set(gateway, places);
    else this.places.delete(gateway);
  }

  private standInFor({ rank, pool, account }: Wish, gateway: string): StandIn {
    const { lines, keeper, clock } = this.context;
    const standIn: StandIn = {
      rank,
      pool,
      isStandIn: true,
      accepts: (line) => !line.account.practice && suits(line.account, account),
      waiting: () => undefined,
      granted(line) {
        standIn.servedAt = clock.now();
        void keeper.hand(line, gateway);
        lines.pool(pool).giveBack(line);
      },
    };
    return standIn;
  }
}
