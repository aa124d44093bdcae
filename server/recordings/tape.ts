import { encodeG711, SAMPLES_PER_MS } from '../audio/g711.js';
import { chunkBytes } from '../store/recordings.js';
import type { Clock } from '../util/clock.js';

const silence = 0xff;
/** A channel that is further behind the clock has had a gap. Less is jitter. */
const slack = 200 * SAMPLES_PER_MS;
/** A channel that is further ahead is sending faster than anyone speaks, and would fill the disk. */
const lead = 3000 * SAMPLES_PER_MS;

/** Lines channels up by the clock, and cuts them into the store's chunks. Places count samples of one channel. */
export class Tape {
  private readonly chunks = new Map<number, Buffer>();
  private readonly cursors: number[];
  private taken = 0;
  private origin = 0;

  constructor(
    private readonly channels: number,
    private readonly clock: Clock,
  ) {
    this.cursors = Array<number>(channels).fill(0);
    this.resume();
  }

  /** The place after the last sample. */
  get end(): number {
    return Math.max(...this.cursors);
  }

  /** Nothing before this place will change. */
  get settled(): number {
    return Math.min(this.end, this.now - slack);
  }

  /** Leaves out the time since the last sample. */
  resume(): void {
    this.cursors.fill(this.end);
    this.origin = this.clock.now() * SAMPLES_PER_MS - this.end;
  }

  write(channel: number, pcm: Int16Array): void {
    // The gateway's clock may be set while a call runs.
    if (this.now - this.end > 3600_000 * SAMPLES_PER_MS || this.end - this.now > 2 * lead) this.resume();
    const { now, channels } = this;
    let cursor = this.cursors[channel]!;
    if (cursor > now + lead) return;
    if (cursor < now - slack) cursor = Math.max(cursor, now - pcm.length);
    for (const sample of encodeG711('PCMU', pcm)) {
      const at = cursor++ * channels + channel;
      if (at >= this.taken * chunkBytes) this.chunk(Math.floor(at / chunkBytes))[at % chunkBytes] = sample;
    }
    this.cursors[channel] = cursor;
  }

  /** The next whole chunks before `place`. With `last`, also the rest up to it. */
  take(place: number, last = false): Buffer[] {
    const ready: Buffer[] = [];
    const left = (): number => place * this.channels - this.taken * chunkBytes;
    while (left() >= (last ? 1 : chunkBytes)) {
      ready.push(this.chunk(this.taken).subarray(0, left()));
      this.chunks.delete(this.taken++);
    }
    return ready;
  }

  private get now(): number {
    return Math.round(this.clock.now() * SAMPLES_PER_MS - this.origin);
  }

  private chunk(part: number): Buffer {
    if (!this.chunks.has(part)) this.chunks.set(part, Buffer.alloc(chunkBytes, silence));
    return this.chunks.get(part)!;
  }
}
