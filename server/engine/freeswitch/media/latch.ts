/**
 * Finds a peer whose RTP comes from behind NAT. FreeSWITCH's own latching takes whoever sends first, so it
 * is off. Only when packets arrive and are all turned away is it asked, deaf and mute, who sends them.
 */
import { isIPv4 } from 'node:net';
import { type Clock, Timer } from '../../../util/clock.js';
import type { Address } from '../../../util/network.js';
import type { SerialQueue } from '../../../util/queue.js';
import { arrivals, type Counts, readCounts } from './arrivals.js';
import type { Channel } from './channel.js';

const windowMs = 200;
const idleWindowMs = 1000;
const soonMs = 20;

interface Owner {
  /** Lets FreeSWITCH take packets from anywhere, and send none. */
  listenToAll(): Promise<void>;
  /** Goes back to the negotiated address, unless `source` is fit to replace it. Tells whether it was. */
  settle(source: Address): Promise<boolean>;
  failed(): void;
}

export class Latch {
  /** FreeSWITCH is waiting for a packet from anybody, and only a packet ends that. */
  probing = false;
  private readonly timer: Timer;
  private last?: Counts;
  private quietWindows = 0;
  private frameMs = 20;
  private strangers = 0;

  constructor(
    private readonly channel: Channel,
    private readonly clock: Clock,
    private readonly queue: SerialQueue,
    private readonly owner: Owner,
  ) {
    this.timer = new Timer(clock);
    void channel.ended.then(() => this.timer.clear());
  }

  /** Starts over, for a new negotiation. */
  watch(frameMs: number): void {
    this.frameMs = frameMs;
    this.last = undefined;
    this.quietWindows = this.strangers = 0;
    this.again(soonMs);
  }

  private again(ms: number): void {
    const step = (): Promise<void> => (this.probing ? this.finishProbe() : this.count());
    if (!this.channel.over)
      this.timer.set(ms, () => void this.queue.run(step).catch(() => this.owner.failed()));
  }

  private async count(): Promise<void> {
    const { channel, last } = this;
    this.last = await readCounts(channel, this.clock);
    const verdict = last ? arrivals(last, this.last, this.frameMs) : 'unclear';
    if (verdict === 'taken') return;
    if (verdict !== 'refused') return this.again(++this.quietWindows > 10 ? idleWindowMs : windowMs);

    this.probing = true;
    await channel.api('uuid_audio', 'start', 'read', 'mute', '1');
    await channel.set({ disable_rtp_auto_adjust: 'false', remote_audio_ip: 'none' });
    await this.owner.listenToAll();
    this.quietWindows = 0;
    this.again(2 * soonMs);
  }

  private async finishProbe(): Promise<void> {
    const { channel } = this;
    const [address = '', port] = await Promise.all(
      ['remote_audio_ip', 'remote_audio_port'].map((name) => channel.api('uuid_getvar', name)),
    );
    if (!isIPv4(address) || !Number(port)) return this.again(++this.quietWindows > 10 ? windowMs : soonMs);
    // With two senders in step, a different count of packets finds the other one.
    const threshold = String(1 + (++this.strangers % 3));
    await channel.set({ disable_rtp_auto_adjust: 'true', rtp_auto_adjust_threshold: threshold });
    this.probing = false;
    const latched = await this.owner.settle({ address, port: Number(port) });
    await channel.api('uuid_audio', 'stop');
    this.last = undefined;
    if (!latched) this.again(this.strangers > 10 ? idleWindowMs : soonMs);
  }
}
