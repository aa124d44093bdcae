export interface Leasable {
  /** Whether it can be given to a visitor now. */
  readonly usable: boolean;
}

export interface Waiter<Line> {
  /** The line is this waiter's alone until it is given back. */
  granted(line: Line): void;
  /** `position` counts from 1. */
  waiting(position: number, reason: 'all-in-use' | 'no-working-line'): void;
}

/** Lines, least recently used first, and the visitors who wait for one. */
export class Pool<Line extends Leasable> {
  /** When each line was last given back, as a count. 0 is never. */
  private readonly lastUsed = new Map<Line, number>();
  private readonly leased = new Set<Line>();
  private queue: { waiter: Waiter<Line>; told?: string }[] = [];
  private returns = 0;

  constructor(private readonly maxWaiting: number) {}

  get counts(): { leases: number; waiting: number } {
    return { leases: this.leased.size, waiting: this.queue.length };
  }

  add(line: Line): void {
    this.lastUsed.set(line, 0);
    this.serve();
  }

  /** A lease on it goes on until it is given back. */
  remove(line: Line): void {
    this.lastUsed.delete(line);
    this.serve();
  }

  /** False if the queue is full. `ahead` is for a visitor whose line has failed, who is never turned away. */
  join(waiter: Waiter<Line>, { ahead = false } = {}): boolean {
    if (!ahead && this.queue.length >= this.maxWaiting && !this.nextLine()) return false;
    if (ahead) this.queue.unshift({ waiter });
    else this.queue.push({ waiter });
    this.serve();
    return true;
  }

  leave(waiter: Waiter<Line>): void {
    this.queue = this.queue.filter((place) => place.waiter !== waiter);
    this.serve();
  }

  giveBack(line: Line): void {
    if (!this.leased.delete(line)) return;
    if (this.lastUsed.has(line)) this.lastUsed.set(line, ++this.returns);
    this.serve();
  }

  /** To be called when a line's `usable` may have changed. */
  serve(): void {
    for (let first = this.queue[0]; first; first = this.queue[0]) {
      const line = this.nextLine();
      if (!line) return this.tellWaiters();
      this.queue.shift();
      this.leased.add(line);
      first.waiter.granted(line);
    }
  }

  private nextLine(): Line | undefined {
    let best: { line: Line; used: number } | undefined;
    for (const [line, used] of this.lastUsed) {
      if ((!best || used < best.used) && line.usable && !this.leased.has(line)) best = { line, used };
    }
    return best?.line;
  }

  private tellWaiters(): void {
    const reason = this.leased.size > 0 ? 'all-in-use' : 'no-working-line';
    for (const [index, place] of this.queue.entries()) {
      const news = `${index} ${reason}`;
      if (place.told === news) continue;
      place.told = news;
      place.waiter.waiting(index + 1, reason);
    }
  }
}
