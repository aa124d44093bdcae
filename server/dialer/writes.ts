import { sleep, type Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { SerialQueue } from '../util/queue.js';

const retryMs = 1000;

/** What calls have to store, in order. While the database is away they go on, and these wait for it. */
export class Writes {
  private readonly queue = new SerialQueue();
  private closed = false;

  constructor(private readonly context: { clock: Clock; log: Log; written(): void }) {}

  /** Resolves to true once it is stored, or to false if the gateway stops first. */
  add(write: () => Promise<unknown>): Promise<boolean> {
    const { clock, log } = this.context;
    return this.queue.run(async () => {
      for (let tries = 1; ; tries++) {
        try {
          await write();
          this.context.written();
          return true;
        } catch (error) {
          if (tries === 1) log.error(`A campaign's outcome is not saved yet: ${messageOf(error)}`);
          if (this.closed) return false;
          await sleep(clock, retryMs);
        }
      }
    });
  }

  /** Resolves when those so far are done. */
  async idle(): Promise<void> {
    await this.queue.run(() => undefined);
  }

  /** Each that is left gets one more try. */
  close(): void {
    this.closed = true;
  }
}
