import { Timer, type Clock } from '../util/clock.js';
import { isDiskFull } from '../util/disk.js';
import { DatabaseAwayError, messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';

const retryMs = 1000;
const maxWaiting = 20_000;

const mayPass = (error: unknown): boolean => error instanceof DatabaseAwayError || isDiskFull(error);

/** Resolves when it is stored. `write` must do no harm if it runs twice. */
export type Persist = (key: string, write: () => Promise<unknown>) => Promise<void>;

interface Waiting {
  write: () => Promise<unknown>;
  watchers: { resolve: () => void; reject: (error: unknown) => void }[];
}

/**
 * Writes that nobody can repeat, such as a call's end. They go in order, which several connections would not keep.
 * While the database is away or its disk is full, they are reported as failed and kept until it works again.
 */
export class Outbox {
  /** A later write takes the place of an earlier one with its key. */
  private readonly waiting = new Map<string, Waiting>();
  private readonly retry: Timer;
  private working?: Promise<void>;
  private outage?: Error;

  constructor(private readonly context: { clock: Clock; log: Log }) {
    this.retry = new Timer(context.clock);
  }

  readonly persist: Persist = (key, write) =>
    new Promise((resolve, reject) => {
      const watchers = this.waiting.get(key)?.watchers ?? [];
      if (this.waiting.size >= maxWaiting && !this.waiting.has(key))
        return reject(
          new Error(`${maxWaiting} writes wait for the database already, so this one is dropped`),
        );
      this.waiting.set(key, { write, watchers });
      if (this.outage) return reject(this.outage);
      watchers.push({ resolve, reject });
      this.working ??= this.work();
    });

  /** For SQLite, whose one connection keeps the order by itself, and puts a later read behind the write. */
  readonly persistAtOnce: Persist = async (key, write) => {
    if (this.outage) return this.persist(key, write);
    await write().catch((error: unknown) => {
      if (mayPass(error) && !this.waiting.has(key)) this.waiting.set(key, { write, watchers: [] });
      if (mayPass(error) && !this.outage) this.pause(error);
      throw error;
    });
  };

  /** Makes one last attempt. */
  async close(): Promise<void> {
    await (this.working ??= this.work());
    this.retry.clear();
    if (this.waiting.size > 0)
      this.context.log.error(`${this.waiting.size} writes that waited for the database are lost.`);
  }

  private async work(): Promise<void> {
    // So that `working` is set before it is cleared.
    await Promise.resolve();
    for (const [key, entry] of this.waiting) {
      // A write that has been replaced while it ran goes again, from the end of the line.
      const watchers = entry.watchers.splice(0);
      try {
        await entry.write();
        for (const { resolve } of watchers) resolve();
      } catch (error) {
        for (const { reject } of watchers) reject(error);
        if (mayPass(error)) return this.pause(error);
        if (watchers.length === 0)
          this.context.log.error(`A write that waited has failed: ${messageOf(error)}`);
      }
      const latest = this.waiting.get(key);
      this.waiting.delete(key);
      if (latest && latest !== entry) this.waiting.set(key, latest);
    }
    if (this.outage) this.context.log.info('What waited for the database has been saved.');
    this.outage = this.working = undefined;
  }

  private pause(error: unknown): void {
    this.outage = new Error(`${messageOf(error)}; it is kept until the database works again`);
    for (const { watchers } of this.waiting.values())
      for (const { reject } of watchers.splice(0)) reject(this.outage);
    this.working = undefined;
    this.retry.set(retryMs, () => void (this.working ??= this.work()));
  }
}
