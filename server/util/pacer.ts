import { sleep, type Clock } from './clock.js';

/** Spreads a burst of work over time. */
export class Pacer {
  private next = 0;

  constructor(
    private readonly clock: Clock,
    readonly intervalMs: number,
  ) {}

  async turn(): Promise<void> {
    const now = this.clock.now();
    const at = Math.max(now, this.next);
    this.next = at + this.intervalMs;
    if (at > now) await sleep(this.clock, at - now);
  }
}

/** Allows `burst` at once and `perSecond` in the long run. */
export class TokenBucket {
  private tokens: number;
  private filledAt: number;

  constructor(
    private readonly clock: Clock,
    private readonly rate: { burst: number; perSecond: number },
  ) {
    this.tokens = rate.burst;
    this.filledAt = clock.now();
  }

  take(cost = 1): boolean {
    const now = this.clock.now();
    const earned = (Math.max(0, now - this.filledAt) / 1000) * this.rate.perSecond;
    this.tokens = Math.min(this.rate.burst, this.tokens + earned);
    this.filledAt = now;
    if (this.tokens < cost) return false;
    this.tokens -= cost;
    return true;
  }
}

/** Allows each key `limit` tries in any stretch of `windowMs`. */
export class Attempts {
  /** In the order of each key's latest try. */
  private readonly tries = new Map<string, number[]>();

  constructor(
    private readonly clock: Clock,
    private readonly rule: { limit: number; windowMs: number },
  ) {}

  take(key: string): boolean {
    const now = this.clock.now();
    const isRecent = (time: number): boolean => time > now - this.rule.windowMs;
    for (const [other, times] of this.tries) {
      if (times.some(isRecent)) break;
      this.tries.delete(other);
    }
    const recent = this.tries.get(key)?.filter(isRecent) ?? [];
    if (recent.length >= this.rule.limit) return false;
    this.tries.delete(key);
    this.tries.set(key, [...recent, now]);
    return true;
  }

  reset(key: string): void {
    this.tries.delete(key);
  }
}
