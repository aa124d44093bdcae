import { type Clock, Timer } from '../../../util/clock.js';
import { messageOf } from '../../../util/errors.js';
import type { Log } from '../../../util/log.js';
import type { ProcessSettings } from './ipc.js';
import { MediaProcess } from './media-process.js';

const FIRST_RETRY_MS = 100;
const LAST_RETRY_MS = 10_000;

/** Keeps one media process running on one port. */
export class Supervisor {
  /** The process, while it can take calls. */
  running?: MediaProcess;
  /** Why there is none. */
  trouble = 'It is starting.';
  private latest?: MediaProcess;
  private readonly timer: Timer;
  private retryMs = FIRST_RETRY_MS;
  private closed = false;

  constructor(
    readonly settings: ProcessSettings,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.timer = new Timer(clock);
  }

  async start(): Promise<void> {
    const process = (this.latest = new MediaProcess(this.settings, this.clock, this.log));
    try {
      await process.ready;
    } catch (error) {
      await process.kill();
      throw error;
    }
    const startedAt = this.clock.now();
    this.running = process;
    this.log.debug({ mediaPid: process.pid, port: this.settings.mediaPort }, 'media process started');
    void process.exited.then((how) => {
      this.running = undefined;
      if (this.clock.now() - startedAt > LAST_RETRY_MS) this.retryMs = FIRST_RETRY_MS;
      this.restart(`It stopped (${how}).`);
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    this.running = undefined;
    this.trouble = 'The gateway is stopping.';
    this.timer.clear();
    await this.latest?.kill();
  }

  private restart(trouble: string): void {
    if (this.closed) return;
    this.trouble = trouble;
    this.log.error(
      { port: this.settings.mediaPort, trouble },
      'media process is down, and will be restarted',
    );
    this.timer.set(this.retryMs, () => void this.start().catch((error) => this.restart(messageOf(error))));
    this.retryMs = Math.min(2 * this.retryMs, LAST_RETRY_MS);
  }
}
