export interface Leasable {
  /** Whether it can be given to a visitor now. */
  readonly usable: boolean;
  /** How many may lease it at once. */
  readonly capacity: number;
}

export type WaitReason = 'all-in-use' | 'no-working-line';

export interface Waiter<Line> {
  /** With several gateways, the lowest is first in the queue on each of them. */
  readonly rank?: number;
  /** It keeps the place of someone who waits on another gateway. */
  readonly isStandIn?: boolean;
  accepts(line: Line): boolean;
  /** The lease is this waiter's until it is given back. */
  granted(line: Line): void;
  /** `position` counts from 1. */
  waiting(position: number, reason: WaitReason): void;
}

/** Lines, least recently used first, and the visitors who wait for one. */
export class Pool<Line extends Leasable> {
  /** When each line was last used, as a count. 0 is never. */
  private readonly lastUsed = new Map<Line, number>();
  private readonly leases = new Map<Line, number>();
  private queue: { waiter: Waiter<Line>; told?: string }[] = [];
  private uses = 0;

  /** `freeElsewhere`: the lines that other gateways would hand over at once, for which nobody is turned away. */
  constructor(
    private readonly maxWaiting: number,
    private readonly freeElsewhere = (): number => 0,
  ) {}

  /** Those on this gateway. */
  get waiters(): Waiter<Line>[] {
    return this.queue.flatMap(({ waiter }) => (waiter.isStandIn ? [] : waiter));
  }

  get counts(): { leases: number; waiting: number } {
    return {
      leases: [...this.leases.values()].reduce((sum, count) => sum + count, 0),
      waiting: this.waiters.length,
    };
  }

  add(line: Line): void {
    this.lastUsed.set(line, 0);
    this.offer(line);
  }

  /** A lease on it goes on until it is given back. */
  remove(line: Line): void {
    this.lastUsed.delete(line);
  }

  /** Whether someone waits who would take this line. */
  isWanted(line: Line): boolean {
    return this.queue.some(({ waiter }) => waiter.accepts(line));
  }

  /** False if the queue is full. `ahead` is for a visitor whose line has failed, who is never turned away. */
  join(waiter: Waiter<Line>, { ahead = false } = {}): boolean {
    // Those in the queue have been offered every free line already.
    const line = this.nextLine(waiter);
    const hasRoom = this.queue.length < this.maxWaiting + this.freeElsewhere();
    if (line) this.grant(line, waiter);
    else if (ahead || hasRoom || waiter.isStandIn)
      this.queue.splice(this.placeOf(waiter, ahead), 0, { waiter });
    else return false;
    this.tellWaiters();
    return true;
  }

  leave(waiter: Waiter<Line>): void {
    this.queue = this.queue.filter((place) => place.waiter !== waiter);
    this.tellWaiters();
  }

  giveBack(line: Line): void {
    const left = (this.leases.get(line) ?? 0) - 1;
    if (left < 0) return;
    if (left > 0) this.leases.set(line, left);
    else this.leases.delete(line);
    if (this.lastUsed.has(line)) this.lastUsed.set(line, ++this.uses);
    this.offer(line);
  }

  /** To be called when the line's `usable` may have changed. */
  offer(line: Line): void {
    while (this.lastUsed.has(line) && this.isFree(line)) {
      const place = this.queue.find(({ waiter }) => waiter.accepts(line));
      if (!place) break;
      this.queue.splice(this.queue.indexOf(place), 1);
      this.grant(line, place.waiter);
    }
    this.tellWaiters();
  }

  private placeOf({ rank }: Waiter<Line>, ahead: boolean): number {
    if (rank === undefined) return ahead ? 0 : this.queue.length;
    return this.queue.findLastIndex(({ waiter }) => (waiter.rank ?? 0) <= rank) + 1;
  }

  private isFree(line: Line): boolean {
    return line.usable && (this.leases.get(line) ?? 0) < line.capacity;
  }

  private grant(line: Line, waiter: Waiter<Line>): void {
    this.leases.set(line, (this.leases.get(line) ?? 0) + 1);
    this.lastUsed.set(line, ++this.uses);
    waiter.granted(line);
  }

  private nextLine(waiter: Waiter<Line>): Line | undefined {
    let best: { line: Line; used: number } | undefined;
    for (const [line, used] of this.lastUsed) {
      if ((!best || used < best.used) && this.isFree(line) && waiter.accepts(line)) best = { line, used };
    }
    return best?.line;
  }

  private tellWaiters(): void {
    for (const [index, place] of this.queue.entries()) {
      const inUse = [...this.leases.keys()].some((line) => place.waiter.accepts(line));
      const news = `${index} ${inUse}`;
      if (place.told === news) continue;
      place.told = news;
      place.waiter.waiting(index + 1, inUse ? 'all-in-use' : 'no-working-line');
    }
  }
}
