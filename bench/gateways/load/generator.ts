import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Commands } from './child.js';

/** The handle on the load generator's process. It takes one command at a time. */
export class Generator {
  private readonly child = fork(new URL('child.ts', import.meta.url), { serialization: 'advanced' });
  private readonly ended = new AbortController();

  static async start(): Promise<Generator> {
    const generator = new Generator();
    generator.child.on('exit', () => generator.ended.abort(new Error('The load generator has stopped.')));
    await generator.reply();
    return generator;
  }

  get pid(): number {
    return this.child.pid!;
  }

  run<C extends keyof Commands>(
    command: C,
    ...args: Parameters<Commands[C]>
  ): Promise<Awaited<ReturnType<Commands[C]>>> {
    this.child.send({ command, args });
    return this.reply();
  }

  stop(): void {
    this.child.kill('SIGKILL');
  }

  private async reply<T>(): Promise<T> {
    const [{ value }] = await once(this.child, 'message', { signal: this.ended.signal });
    return value as T;
  }
}
