import { randomUUID } from 'node:crypto';
import type { Connection } from '../calls/connection.js';
import type { History } from '../calls/history.js';
import type { Voice } from '../speech/speech.js';
import type { NewRecording, RecordingStore } from '../store/recordings.js';
import type { Changes } from '../util/changes.js';
import { within, type Clock } from '../util/clock.js';
import type { Log } from '../util/log.js';
import { CallRecorder, type RecorderContext } from './call-recorder.js';
import { recordMessage, type Caller } from './message.js';
import { Writer } from './writer.js';

/** How long a caller, or a shutdown, waits for the store. */
const storingMs = 3000;

export interface RecordingsContext {
  store: Pick<RecordingStore, 'append'>;
  history: Pick<History, 'open'>;
  changes: Pick<Changes, 'mark'>;
  voice: Voice;
  clock: Clock;
  log: Log;
}

export type MessageFacts = Pick<NewRecording, 'callId' | 'from' | 'menu' | 'node'> & { maxSeconds: number };

/** Takes voice messages and records calls. */
export class Recordings {
  private readonly pending = new Set<Promise<unknown>>();

  constructor(private readonly context: RecordingsContext) {}

  /** Starts at once, so the prompt and the beep come before. If nothing is said, nothing is kept. */
  async takeMessage(caller: Caller, { maxSeconds, ...facts }: MessageFacts): Promise<void> {
    const { clock } = this.context;
    const writer = this.begin({ kind: 'message', ...facts });
    const recorded = recordMessage(caller, maxSeconds, { writer, clock });
    const stored = this.track(recorded.then((chunks) => writer.finish(chunks)));
    await recorded;
    await within(clock, storingMs, stored);
  }

  /** It records nothing unless the site says so. */
  recorderFor(call: Pick<Connection, 'id' | 'closed'>, site: RecorderContext['site']): CallRecorder {
    const recorder = new CallRecorder({
      ...this.context,
      site,
      begin: () => this.begin({ kind: 'call', callId: call.id }),
    });
    void this.track(call.closed.then(() => recorder.close()));
    return recorder;
  }

  /** To be called once the calls have ended. */
  async close(): Promise<void> {
    await within(this.context.clock, storingMs, Promise.all(this.pending));
  }

  private track<T>(work: Promise<T>): Promise<T> {
    this.pending.add(work);
    return work.finally(() => this.pending.delete(work));
  }

  private begin(facts: Pick<NewRecording, 'kind'> & Partial<NewRecording>): Writer {
    const { history, changes, clock } = this.context;
    const { site, from = '', to } = history.open.get(facts.callId ?? '')?.record ?? {};
    const startedAt = new Date(clock.now()).toISOString();
    return new Writer(
      { id: randomUUID(), site: site || undefined, from, to, startedAt, ...facts },
      { ...this.context, changed: () => changes.mark('recordings') },
    );
  }
}
