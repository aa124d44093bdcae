import { Timer, type Clock } from '../util/clock.js';

const tickMs = 1000;
/** Far more than a busy machine is ever late by. */
const stallMs = 5000;

/**
 * Notices that the process has been frozen. On waking, its overdue timers fire before it reads what has arrived
 * meanwhile, so a call that was answered long ago looks like one that never rang.
 */
export class StallWatch {
  private readonly timer: Timer;
  private seenAt: number;
  private wokeAt = -Infinity;
  private lostMs = 0;

  constructor(private readonly clock: Clock) {
    this.seenAt = clock.now();
    this.timer = new Timer(clock);
    this.timer.every(tickMs, () => this.look());
  }

  get hasJustWoken(): boolean {
    return this.look() - this.wokeAt <= tickMs;
  }

  /** A time that stands still while the process does. */
  now(): number {
    const now = this.look();
    return now - this.lostMs;
  }

  close(): void {
    this.timer.clear();
  }

  private look(): number {
    const now = this.clock.now();
    if (now - this.seenAt >= stallMs) {
      this.lostMs += now - this.seenAt;
      this.wokeAt = now;
    }
    return (this.seenAt = now);
  }
}
