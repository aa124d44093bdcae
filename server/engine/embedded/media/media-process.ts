import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { createInterface } from 'node:readline';
import { type Clock, Timer } from '../../../util/clock.js';
import { deferred } from '../../../util/deferred.js';
import { environmentWithoutSettings } from '../../../util/environment.js';
import { SettingError } from '../../../util/errors.js';
import type { Log } from '../../../util/log.js';
import type {
  Command,
  Commands,
  EndpointEvent,
  ProcessMessage,
  ProcessSettings,
  Request,
  Result,
} from './ipc.js';

/** A process that owes an answer and says nothing for this long has hung, and its calls are silent. */
const HUNG_MS = 15_000;

/** Packets die young, so a small young generation loses nothing and stays in the cache. Helper threads cost more than they save. */
const LEAN = ['--max-semi-space-size=1', '--v8-pool-size=1', '--single-threaded-gc'];

/** The gateway's handle on one run of a media process. */
export class MediaProcess {
  /** Rejects if the process cannot start, with a `SettingError` if a setting is to blame. */
  readonly ready: Promise<void>;
  /** Resolves, with how, once the process is gone. */
  readonly exited: Promise<string>;
  /** Who is told of each endpoint's events. */
  readonly endpoints = new Map<number, (event: EndpointEvent) => void>();
  /** For each open session, what to do if the process dies. */
  readonly sessions = new Set<() => void>();
  alive = true;
  /** The share of one core that its main thread has used lately. */
  load = 0;
  readonly browsers = { answered: 0, connected: 0 };
  private readonly child: ChildProcess;
  private readonly pending = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  private readonly watchdog: Timer;
  private serial = 0;

  constructor(settings: ProcessSettings, clock: Clock, log: Log) {
    this.watchdog = new Timer(clock);
    // The name leads to the built file, also when a test runner has loaded this one from its source.
    const entry = createRequire(import.meta.url).resolve('#media-process');
    this.child = fork(entry, [JSON.stringify(settings)], {
      execArgv: LEAN,
      env: environmentWithoutSettings(),
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    if (this.child.stderr) {
      createInterface(this.child.stderr).on('line', (line) => log.warn({ line }, 'media process output'));
    }

    const exit = deferred<string>();
    this.child.once('exit', (code, signal) => exit.resolve(signal ?? `exit code ${code}`));
    this.child.on('error', (error) => this.pid === undefined && exit.resolve(error.message));
    this.exited = exit.promise.then((how) => (this.bury(), how));

    this.ready = new Promise((resolve, reject) => {
      this.child.on('message', (message: ProcessMessage) => {
        if (message.type === 'ready') resolve();
        else if (message.type === 'refused') reject(new SettingError(message.message));
        else if (message.type === 'load') this.load = message.load;
        else this.receive(message);
      });
      void this.exited.then((how) => reject(new Error(`The media process did not start (${how}).`)));
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  newId(): number {
    return ++this.serial;
  }

  /** Commands run in the order given. Gives `undefined` if the process is dead, or dies first. */
  run<C extends Command>(command: C, ...args: Parameters<Commands[C]>): Promise<Result<C> | undefined> {
    if (!this.alive) return Promise.resolve(undefined);
    const request: Request<C> = { serial: this.newId(), command, args };
    return new Promise((resolve, reject) => {
      this.pending.set(request.serial, { resolve, reject });
      if (!this.watchdog.pending) this.watch();
      this.child.send(request, (error) => error && void this.kill());
    });
  }

  async kill(): Promise<void> {
    this.child.kill('SIGKILL');
    await this.exited;
  }

  private receive(message: Exclude<ProcessMessage, { type: 'ready' | 'refused' | 'load' }>): void {
    if (message.type === 'event') return this.endpoints.get(message.id)?.(message.event);
    const caller = this.pending.get(message.serial);
    this.pending.delete(message.serial);
    this.watch();
    if (message.type === 'result') caller?.resolve(message.value);
    else caller?.reject(new Error(message.message));
  }

  private watch(): void {
    if (this.pending.size === 0) return this.watchdog.clear();
    // If it is the gateway that stood still, the answer is waiting to be read: give it a turn.
    this.watchdog.set(HUNG_MS, () => this.watchdog.set(1000, () => void this.kill()));
  }

  private bury(): void {
    this.alive = false;
    this.watchdog.clear();
    for (const lose of this.sessions) lose();
    for (const caller of this.pending.values()) caller.resolve(undefined);
    this.pending.clear();
  }
}
