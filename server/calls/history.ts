import { EventEmitter } from 'node:events';
import { isOver, type CallView } from '../../protocol/call.js';
import type { CallRecord, SipTrace } from '../../protocol/history.js';
import type { Quality } from '../../protocol/phone.js';
import type { LegId, SipTracer } from '../sip/trace.js';
import type { CallStore } from '../store/calls.js';
import { Timer, type Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { TokenBucket } from '../util/pacer.js';

const measures = ['lossPercent', 'jitterMs', 'roundTripMs', 'mos'] as const;
/** For the last ACK, or the 200 to a last request. */
const traceLingerMs = 1000;

export type CallFacts = Pick<CallRecord, 'site' | 'from' | 'to'> &
  Partial<Omit<CallRecord, 'id' | 'direction' | 'state' | 'startedAt'>>;
type Milestone = 'call.started' | 'call.answered' | 'call.ended';

export interface HistoryContext {
  store: Pick<CallStore, 'save' | 'saveTrace'>;
  tracer: SipTracer;
  clock: Clock;
  log: Log;
}

/** Writes calls to the store as they go. A failing store disturbs no call. */
export class History extends EventEmitter<{ change: []; milestone: [Milestone, CallRecord] }> {
  /** Until their SIP messages are stored. */
  readonly open = new Map<string, Entry>();
  /** Refusals cost a visitor nothing, so a script could fill the disk with them. */
  private readonly refusals: TokenBucket;

  constructor(readonly context: HistoryContext) {
    super();
    this.refusals = new TokenBucket(context.clock, { burst: 60, perSecond: 0.1 });
  }

  /** Newest first. */
  get live(): CallRecord[] {
    return [...this.open.values()].flatMap(({ record }) => (record.endedAt ? [] : [record])).reverse();
  }

  begin(view: CallView, facts: CallFacts): Entry {
    const entry = new Entry(view, facts, this);
    this.open.set(view.id, entry);
    return entry;
  }

  refused(view: CallView, facts: CallFacts): void {
    if (this.refusals.take()) new Entry(view, facts, this);
  }

  async close(): Promise<void> {
    await Promise.all([...this.open.values()].map((entry) => entry.flush()));
  }
}

/** One call's record. */
export class Entry {
  readonly record: CallRecord;
  readonly sip: SipTrace = [];
  private readonly unfollow: (() => void)[] = [];
  private readonly sums: Quality = { lossPercent: 0, jitterMs: 0, roundTripMs: 0, mos: 0 };
  private samples = 0;
  private readonly linger: Timer;

  constructor(
    view: CallView,
    facts: CallFacts,
    private readonly history: History,
  ) {
    const { id, direction, state } = view;
    this.linger = new Timer(history.context.clock);
    this.record = { id, direction, ...facts, state, startedAt: this.now() };
    if (!isOver(state)) this.save('call.started');
    this.update(view);
  }

  update({ state, cause, status, elapsedMs }: CallView): void {
    const { record } = this;
    const changed = state !== record.state;
    Object.assign(record, { state, cause, status });
    if (state === 'ringing' || state === 'early-media') this.reached('ringingMs');
    if (elapsedMs !== undefined && !record.answeredAt) {
      record.answeredAt = this.now();
      this.reached('answerMs');
      this.save('call.answered');
    } else if (changed && !isOver(state)) this.save();
    if (isOver(state) && !record.endedAt) {
      record.endedAt = this.now();
      const { id: call, site, from, to } = record;
      this.history.context.log.info({ call, site, from, to, state, cause, status }, 'A call ended.');
      this.save('call.ended');
    }
  }

  /** Notes the first time that a stage of the set-up is reached. */
  reached(stage: keyof NonNullable<CallRecord['setup']>): void {
    const { record } = this;
    if (record.setup?.answerMs !== undefined) return;
    record.setup = {
      [stage]: this.history.context.clock.now() - Date.parse(record.startedAt),
      ...record.setup,
    };
  }

  note(facts: Partial<CallRecord>): void {
    Object.assign(this.record, facts);
    this.save();
  }

  follow(leg: LegId): void {
    this.unfollow.push(this.history.context.tracer.follow(leg, this.sip));
  }

  addQuality(sample: Quality): void {
    const average = { ...sample };
    this.samples++;
    for (const measure of measures) {
      this.sums[measure] += sample[measure];
      average[measure] = Math.round((this.sums[measure] / this.samples) * 100) / 100;
    }
    this.record.quality = average;
  }

  /** The call's SIP has ended. */
  close(): void {
    this.linger.set(traceLingerMs, () => void this.flush());
  }

  async flush(): Promise<void> {
    const { id } = this.record;
    this.linger.clear();
    for (const stop of this.unfollow) stop();
    if (this.history.open.delete(id)) await this.write(this.history.context.store.saveTrace(id, this.sip));
  }

  private now(): string {
    return new Date(this.history.context.clock.now()).toISOString();
  }

  private save(milestone?: Milestone): void {
    void this.write(this.history.context.store.save(this.record));
    if (milestone) this.history.emit('milestone', milestone, { ...this.record });
  }

  private async write(work: Promise<void>): Promise<void> {
    const { log } = this.history.context;
    await work.catch((error: unknown) =>
      log.error({ call: this.record.id }, `A call was not saved: ${messageOf(error)}`),
    );
    this.history.emit('change');
  }
}
