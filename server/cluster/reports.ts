import { EventEmitter } from 'node:events';
import type { LineCounts } from '../../protocol/pools.js';
import { sumOfCounts } from '../pool/custody.js';
import { Timer, type Clock } from '../util/clock.js';
import { beatMs } from './ownership.js';
import { kind, type Peers } from './peers.js';

/** A burst, such as 5,000 registrations, makes few reports. */
const gapMs = 50;

/** Someone who waits for a line. */
export interface Wish {
  rank: number;
  pool: string;
  /** The username of the one account that will do. */
  account?: string;
}

export interface Report {
  /** Why it can carry no new calls. */
  missing: string[];
  pools: [id: string, LineCounts][];
  wishes: Wish[];
}

const reported = kind<Report>('report');

/** What each gateway tells the others of its lines and its queues, at each change and each beat. */
export class Reports extends EventEmitter<{ change: [gateway: string] }> {
  readonly others = new Map<string, Report>();
  private make?: () => Report;
  private readonly next: Timer;
  private due = false;
  private sentAt = 0;

  constructor(
    private readonly peers: Peers,
    private readonly clock: Clock,
  ) {
    super();
    this.next = new Timer(clock);
    peers.on(reported, (report, from) => {
      this.others.set(from, report);
      this.emit('change', from);
    });
    peers.events.on('met', () => this.changed());
    peers.events.on('left', (id) => this.others.delete(id) && this.emit('change', id));
  }

  /** The other gateways that can carry calls. */
  get ready(): string[] {
    return [...this.others].flatMap(([id, { missing }]) => (missing.length === 0 ? id : []));
  }

  start(make: () => Report): void {
    this.make = make;
    this.changed();
  }

  /** In one pool or all, of one other gateway or all. */
  counts(poolId?: string, gateway?: string): LineCounts {
    const pools = [...this.others].flatMap(([id, { pools }]) => ((gateway ?? id) === id ? pools : []));
    return sumOfCounts(pools.flatMap(([id, counts]) => ((poolId ?? id) === id ? counts : [])));
  }

  changed(): void {
    if (this.due || !this.make) return;
    this.due = true;
    this.next.set(Math.min(gapMs, Math.max(0, this.sentAt + gapMs - this.clock.now())), () => this.send());
  }

  close(): void {
    this.make = undefined;
    this.next.clear();
  }

  private send(): void {
    this.due = false;
    this.sentAt = this.clock.now();
    if (this.make && this.peers.ids.length > 0) this.peers.tell(reported, this.make());
    this.next.set(beatMs, () => this.send());
  }
}
