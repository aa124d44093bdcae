import { isDigit, writeEvent } from '../../../audio/dtmf.js';
import { type Clock, Timer } from '../../../util/clock.js';

const TONE_MS = 100;
const UPDATE_MS = 20;
/** The last packet goes three times (RFC 4733 §2.5.1.4). */
const PACKETS = TONE_MS / UPDATE_MS + 2;
const PAUSE_MS = 60;
const MAX_WAITING = 128;

export interface EventStream {
  /** Takes the stream for this long, and gives the clock rate of events. */
  begin(ms: number): number;
  send(payload: Buffer, first: boolean): void;
}

/** Sends keys one after another, each as one telephone event. */
export class DtmfSender {
  /** While this is true, audio must wait. */
  sounding = false;
  private readonly waiting: string[] = [];
  private readonly timer: Timer;

  constructor(
    clock: Clock,
    private readonly stream: EventStream,
  ) {
    this.timer = new Timer(clock);
  }

  queue(digit: string): void {
    if (!isDigit(digit)) throw new Error('A DTMF digit is one of 0 to 9, *, # and A to D.');
    if (this.waiting.length >= MAX_WAITING) throw new Error('Too many digits are waiting to be sent.');
    this.waiting.push(digit);
    if (!this.timer.pending) this.next();
  }

  close(): void {
    this.timer.clear();
  }

  private next(): void {
    const digit = this.waiting.shift();
    if (digit === undefined) return;
    const clockRate = this.stream.begin(TONE_MS);
    const send = (count: number): void => {
      const ms = Math.min(count * UPDATE_MS, TONE_MS);
      this.stream.send(writeEvent(digit, (ms * clockRate) / 1000, ms === TONE_MS), count === 1);
      this.sounding = count < PACKETS;
      if (this.sounding) this.timer.set(UPDATE_MS, () => send(count + 1));
      else this.timer.set(PAUSE_MS, () => this.next());
    };
    send(1);
  }
}
