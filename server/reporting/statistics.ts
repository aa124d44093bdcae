import { outcomes } from '../../protocol/call.js';
import type { Statistics, statisticsRanges } from '../../protocol/history.js';
import type { Lines } from '../pool/lines.js';
import type { PoolSample } from '../store/samples.js';
import type { Store } from '../store/store.js';
import { Timer, type Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';

const minuteMs = 60_000;
const sampleMs = 1000;

type Range = (typeof statisticsRanges)[number];

const ranges: Record<Range, { minutes: number; buckets: number }> = {
  hour: { minutes: 1, buckets: 60 },
  day: { minutes: 30, buckets: 48 },
  week: { minutes: 180, buckets: 56 },
  month: { minutes: 1440, buckets: 30 },
};

/** The figures of the console's charts. */
export class Charts {
  private peak?: PoolSample;
  private readonly timer: Timer;

  constructor(
    private readonly context: {
      store: Store;
      lines: Lines;
      clock: Clock;
      log: Log;
      cluster: { doesChores(): boolean };
    },
  ) {
    this.timer = new Timer(context.clock);
    this.timer.every(sampleMs, () => context.cluster.doesChores() && this.sample());
  }

  async read(range: Range): Promise<Statistics> {
    const { store, clock } = this.context;
    const { minutes, buckets: length } = ranges[range];
    const bucketMs = minutes * minuteMs;
    const since = (Math.floor(clock.now() / bucketMs) - length + 1) * bucketMs;
    const buckets: Statistics['buckets'] = Array.from({ length }, (_, index) => ({
      at: new Date(since + index * bucketMs).toISOString(),
      calls: 0,
      outcomes: {},
    }));
    for (const { bucket, state, count } of await store.calls.counts(since, bucketMs)) {
      const into = buckets[(bucket - since) / bucketMs];
      const outcome = outcomes.find((name) => name === state);
      if (into) into.calls += count;
      if (into && outcome) into.outcomes[outcome] = count;
    }
    for (const { bucket, ...pool } of await store.samples.peaks(since, bucketMs)) {
      Object.assign(buckets[(bucket - since) / bucketMs] ?? {}, { pool });
    }
    return { bucketSeconds: bucketMs / 1000, buckets };
  }

  close(): void {
    this.timer.clear();
  }

  /** Writes at the start of each minute, and at each new peak within it. */
  private sample(): void {
    const { store, lines, clock, log } = this.context;
    const { free, leased, failing, starting, waiting } = lines.census();
    const at = Math.floor(clock.now() / minuteMs) * minuteMs;
    const before = this.peak?.at === at ? this.peak : undefined;
    const peak = {
      at,
      lines: Math.max(before?.lines ?? 0, free + leased + failing + starting),
      leased: Math.max(before?.leased ?? 0, leased),
      waiting: Math.max(before?.waiting ?? 0, waiting),
    };
    if (JSON.stringify(peak) === JSON.stringify(before)) return;
    this.peak = peak;
    store.samples
      .save(peak)
      .catch((error: unknown) => log.warn(`Pool use was not saved: ${messageOf(error)}`));
  }
}
