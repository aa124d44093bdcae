import type { NewRecording, RecordingStore } from '../store/recordings.js';
import { sleep, type Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { SerialQueue } from '../util/queue.js';

const retryMs = 2000;
/** Two minutes of a database that is away. The audio waits in memory meanwhile. */
const maxAttempts = 60;

export interface WriterContext {
  store: Pick<RecordingStore, 'append'>;
  clock: Clock;
  log: Log;
  /** The recording has begun to exist, or has its final length. */
  changed(): void;
}

/** Stores one recording's chunks as they come, so that a crash costs only the last. A failing store disturbs no call. */
export class Writer {
  private readonly queue = new SerialQueue();
  private parts = 0;
  private stopped = false;

  constructor(
    private readonly facts: NewRecording,
    private readonly context: WriterContext,
  ) {}

  add(chunks: Buffer[]): void {
    for (const chunk of chunks) void this.queue.run(() => this.store(chunk));
  }

  /** Resolves when all is stored. */
  finish(chunks: Buffer[]): Promise<void> {
    this.add(chunks);
    return this.queue.run(() => this.context.changed());
  }

  private async store(chunk: Buffer): Promise<void> {
    const { store, clock, log } = this.context;
    for (let attempt = 1; !this.stopped; attempt++) {
      try {
        this.stopped = !(await store.append(this.facts, this.parts, chunk));
        if (this.parts++ === 0) this.context.changed();
        return;
      } catch (error) {
        this.stopped = attempt === maxAttempts;
        if (this.stopped)
          log.error({ call: this.facts.callId }, `A recording was cut short: ${messageOf(error)}`);
        else await sleep(clock, retryMs);
      }
    }
  }
}
