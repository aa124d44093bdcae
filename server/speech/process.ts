import { fork, type ChildProcess, type Serializable } from 'node:child_process';
import { createRequire } from 'node:module';
import { setPriority } from 'node:os';
import { type Clock, Timer } from '../util/clock.js';
import { environmentWithoutSettings } from '../util/environment.js';
import { SerialQueue } from '../util/queue.js';
import type { Reply } from './serve.js';

export const IDLE_MS = 60_000;
const BACKGROUND_NICENESS = 5;

export interface ProcessOptions {
  clock: Clock;
  /** It gives way to calls when the processor is short. */
  background?: boolean;
}

export function lowerPriority({ pid }: ChildProcess): void {
  try {
    if (pid) setPriority(pid, BACKGROUND_NICENESS);
  } catch {
    // It has ended already, or the gateway itself runs at a lower priority.
  }
}

class Stopped extends Error {}

/**
 * A child process that does one job at a time. It starts with the first, and ends when it has been idle for a
 * while. If it dies, a new one gets the job once more.
 */
export class SpeechProcess<Job extends Serializable, Result> {
  private child?: ChildProcess;
  private readonly queue = new SerialQueue();
  private readonly idle: Timer;
  private users = 0;
  private closed = false;

  constructor(
    private readonly program: { name: string; entry: string; timeLimitMs: number },
    private readonly options: ProcessOptions,
  ) {
    this.idle = new Timer(options.clock);
  }

  /** Starts it, and keeps it running until the function that this gives is called. */
  keep(): () => void {
    this.users++;
    this.idle.clear();
    if (!this.closed) this.running();
    return () => {
      if (--this.users === 0 && !this.closed) this.idle.set(IDLE_MS, () => this.stop());
    };
  }

  run(job: Job): Promise<Result> {
    const again = (error: unknown): Promise<Result> => {
      if (error instanceof Stopped) return this.ask(job);
      throw error;
    };
    return this.queue.run(() => this.ask(job).catch(again)).finally(this.keep());
  }

  close(): void {
    this.closed = true;
    this.idle.clear();
    this.stop();
  }

  private stop(): void {
    this.child?.kill('SIGKILL');
    this.child = undefined;
  }

  private running(): ChildProcess {
    if (this.child) return this.child;
    const child = fork(createRequire(import.meta.url).resolve(this.program.entry), {
      execArgv: ['--expose-gc'],
      env: environmentWithoutSettings(),
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    if (this.options.background) lowerPriority(child);
    const forget = (): void => {
      if (this.child === child) this.stop();
    };
    return (this.child = child.on('error', forget).on('exit', forget));
  }

  private ask(job: Job): Promise<Result> {
    const { name, timeLimitMs } = this.program;
    if (this.closed) return Promise.reject(new Error('The gateway is stopping.'));
    const child = this.running();
    return new Promise((resolve, reject) => {
      const settle = (outcome: { result: Result } | Error): void => {
        cancel();
        child.off('message', replied).off('exit', stopped).off('error', stopped);
        if (!(outcome instanceof Error)) return resolve(outcome.result);
        // After any failure, an engine's memory is not to be trusted.
        if (this.child === child) this.stop();
        reject(outcome);
      };
      const replied = (reply: Reply<Result>): void =>
        settle('result' in reply ? reply : new Error(`${name} failed: ${reply.error}`));
      const stopped = (cause: Error | number | null, signal?: string | null): void =>
        settle(new Stopped(`${name} stopped (${signal ?? String(cause)}).`));
      const cancel = this.options.clock.after(timeLimitMs, () =>
        settle(new Error(`${name} gave no answer in ${timeLimitMs / 1000} seconds.`)),
      );
      child.on('message', replied).on('exit', stopped).on('error', stopped).send(job);
    });
  }
}
