import type { CallView } from '../../protocol/call.js';
import { isOver } from '../../protocol/call.js';
import type { CallRecord } from '../../protocol/history.js';
import type { Quality } from '../../protocol/phone.js';
import type { CallStore } from '../store/calls.js';
import type { Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { TokenBucket } from '../util/pacer.js';

const measures = ['lossPercent', 'jitterMs', 'roundTripMs', 'mos'] as const;

/** One call's record. */
export interface Entry {
  update(view: CallView): void;
  addQuality(sample: Quality): void;
}

/** Writes calls to the store as they go. A failing store disturbs no call. */
export class History {
  /** Refusals cost a visitor nothing, so a script could fill the disk with them. */
  private readonly refusals: TokenBucket;

  constructor(
    private readonly store: Pick<CallStore, 'save'>,
    private readonly context: { clock: Clock; log: Log },
  ) {
    this.refusals = new TokenBucket(context.clock, { burst: 60, perSecond: 0.1 });
  }

  open(first: CallView, { site, line }: { site: string; line: string }): Entry {
    const now = (): string => new Date(this.context.clock.now()).toISOString();
    const { id, direction, peer } = first;
    const [from, to] = direction === 'out' ? [line, peer.number] : [peer.number, line];
    const record: CallRecord = { id, site, direction, from, to, state: first.state, startedAt: now() };
    const sums: Quality = { lossPercent: 0, jitterMs: 0, roundTripMs: 0, mos: 0 };
    let samples = 0;
    let saved: string | undefined;

    const entry: Entry = {
      update: ({ state, cause, status, elapsedMs }) => {
        if (elapsedMs !== undefined) record.answeredAt ??= now();
        if (isOver(state)) record.endedAt ??= now();
        if (saved === `${state} ${record.answeredAt}`) return;
        saved = `${state} ${record.answeredAt}`;
        this.save(Object.assign(record, { state, cause, status }));
      },
      addQuality(sample) {
        samples++;
        record.quality = { ...sample };
        for (const measure of measures) {
          sums[measure] += sample[measure];
          record.quality[measure] = Math.round((sums[measure] / samples) * 100) / 100;
        }
      },
    };
    if (!isOver(first.state) || this.refusals.take()) entry.update(first);
    return entry;
  }

  private save(record: CallRecord): void {
    const { log } = this.context;
    const { id: call, site, from, to, state, cause, status } = record;
    if (record.endedAt) log.info({ call, site, from, to, state, cause, status }, 'A call ended.');
    this.store
      .save(record)
      .catch((error: unknown) => log.error({ call }, `A call was not saved: ${messageOf(error)}`));
  }
}
