export type Cancel = () => void;

/** Time, passed in so that a 30-minute timer is tested in milliseconds. */
export interface Clock {
  now(): number;
  after(ms: number, action: () => void): Cancel;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  after(ms, action) {
    // Node fires a longer timer at once.
    const timer = setTimeout(action, Math.min(ms, 2 ** 31 - 1));
    return () => clearTimeout(timer);
  },
};

/** One pending action: setting it again replaces the last. */
export class Timer {
  private cancel?: Cancel;

  constructor(private readonly clock: Clock) {}

  get pending(): boolean {
    return this.cancel !== undefined;
  }

  set(ms: number, action: () => void): void {
    this.clear();
    this.cancel = this.clock.after(ms, () => {
      this.cancel = undefined;
      action();
    });
  }

  /** Repeats until cleared. */
  every(ms: number, action: () => void): void {
    this.set(ms, () => {
      this.every(ms, action);
      action();
    });
  }

  clear(): void {
    this.cancel?.();
    this.cancel = undefined;
  }
}

export function sleep(clock: Clock, ms: number): Promise<void> {
  return new Promise((resolve) => clock.after(ms, resolve));
}

/** The promise's value, or `undefined` if it takes longer than `ms`. */
export function within<T>(clock: Clock, ms: number, promise: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(ms, () => resolve(undefined));
    promise.then(resolve, reject).finally(cancel);
  });
}
