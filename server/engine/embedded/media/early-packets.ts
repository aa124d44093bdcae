import { type Address, hostPort } from '../../../util/network.js';

/** Long enough for a 200 that was lost once and sent again after 500 ms (RFC 3261 §13.3.1.4). */
const KEEP_MS = 600;
const MAX_SOURCES = 8;
const MAX_PACKETS_EACH = 60;
const MAX_BYTES = 1500;

export interface Datagram {
  data: Buffer;
  from: Address;
  arrival: number;
}

/**
 * Packets that mean nothing under the present negotiation, kept briefly in case the next explains them:
 * a callee's first word travels faster than its answer. Sources are kept apart, so that one cannot crowd out another.
 */
export class EarlyPackets {
  private readonly sources = new Map<string, Datagram[]>();

  keep(datagram: Datagram): void {
    if (datagram.data.length > MAX_BYTES) return;
    const key = hostPort(datagram.from);
    const kept = this.sources.get(key) ?? [];
    if (kept.push(datagram) > MAX_PACKETS_EACH) kept.shift();
    // A map keeps its order, so the source that has been quiet for longest is the first.
    this.sources.delete(key);
    this.sources.set(key, kept);
    if (this.sources.size > MAX_SOURCES) this.sources.delete(this.sources.keys().next().value!);
  }

  /** Empties the store. The packets from `preferred` come first. */
  take(preferred: Address, now: number): Datagram[] {
    const key = hostPort(preferred);
    const first = this.sources.get(key) ?? [];
    this.sources.delete(key);
    const all = [first, ...this.sources.values()].flat();
    this.sources.clear();
    return all.filter(({ arrival }) => now - arrival <= KEEP_MS);
  }
}
