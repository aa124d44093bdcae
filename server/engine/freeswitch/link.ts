import { type Clock, Timer } from '../../util/clock.js';
import { deferred } from '../../util/deferred.js';
import { codeOf, messageOf } from '../../util/errors.js';
import type { Log } from '../../util/log.js';

const beatMs = 1000;
const missedBeats = 4;
const retryMs = 500;

/** One attempt to use a program, from connecting until the first fault. It is never used again. */
export abstract class Connection {
  /** Why it is over. */
  fault?: string;
  private readonly opening = deferred<boolean>();
  private readonly ending = deferred<string>();
  readonly opened = this.opening.promise;
  readonly ended = this.ending.promise;
  private readonly watchers = new Set<() => void>();
  private readonly beat: Timer;
  private missed = 0;
  private open = false;

  constructor(clock: Clock) {
    this.beat = new Timer(clock);
    // Beats are counted, not timed, so that a stall of the gateway itself is not blamed on the program.
    this.beat.every(beatMs, () => {
      if (++this.missed > missedBeats) this.end('it does not answer');
      else if (this.open) this.ping();
    });
  }

  /** Calls `action` when the connection ends. Gives a function that withdraws it. */
  onEnd(action: () => void): () => void {
    if (this.fault) action();
    else this.watchers.add(action);
    return () => this.watchers.delete(action);
  }

  end(cause: unknown): void {
    if (this.fault) return;
    this.fault = codeOf(cause) === 'ECONNREFUSED' ? 'nothing listens there' : messageOf(cause) || 'it failed';
    this.beat.clear();
    this.release();
    this.opening.resolve(false);
    this.ending.resolve(this.fault);
    for (const action of [...this.watchers]) action();
    this.watchers.clear();
  }

  protected markOpen(): void {
    this.open = true;
    this.opening.resolve(true);
  }

  protected markAlive(): void {
    this.missed = 0;
  }

  /** Asks for a sign of life, which calls `markAlive`. */
  protected abstract ping(): void;
  protected abstract release(): void;
}

interface LinkOptions<C> {
  /** Starts a sentence, such as "drachtio at 127.0.0.1:9022". */
  name: string;
  clock: Clock;
  log: Log;
  connect(): C;
  opened?(connection: C): void;
}

/** Keeps a connection to a program that may start late, restart or freeze. */
export class Link<C extends Connection> {
  private attempt?: C;
  private open = false;
  private fault = 'the first connection is under way';
  private closed = false;
  private readonly retry: Timer;

  constructor(private readonly options: LinkOptions<C>) {
    this.retry = new Timer(options.clock);
    void this.run();
  }

  get current(): C | undefined {
    return this.open && !this.attempt?.fault ? this.attempt : undefined;
  }

  get missing(): string[] {
    if (this.current) return [];
    return [`${this.options.name} is not connected: ${this.attempt?.fault ?? this.fault}.`];
  }

  close(): void {
    this.closed = true;
    this.retry.clear();
    this.attempt?.end('the gateway is stopping');
  }

  private async run(): Promise<void> {
    const { name, log } = this.options;
    const connection = (this.attempt = this.options.connect());
    if ((await connection.opened) && !connection.fault) {
      this.open = true;
      log.info(`${name} is connected`);
      this.options.opened?.(connection);
    }
    const fault = await connection.ended;
    if (this.closed) return;
    if (this.open || fault !== this.fault) log.warn(this.missing.join(''));
    this.open = false;
    this.fault = fault;
    this.retry.set(retryMs, () => void this.run());
  }
}
