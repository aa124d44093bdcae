import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { until } from './wait.js';

export function findProgram(...names: string[]) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

export function isListening(address: string, port: number) {
  return new Promise((resolve) => {
    const socket = connect(port, address, () => resolve(socket.destroy()));
    socket.on('error', () => resolve(false));
  });
}

let scratch: string | undefined;

/** A new folder, which goes when the worker ends. */
export function makeFolder(name: string) {
  if (!scratch) {
    const made = (scratch = mkdtempSync(join(tmpdir(), 'ringdown-lab-')));
    process.on('exit', () => rmSync(made, { recursive: true, force: true }));
  }
  return mkdtempSync(join(scratch, `${name}-`));
}

/** A child process whose output is kept. */
export class Program {
  readonly child: ChildProcess;
  /** The exit code, or null after a signal. */
  readonly exited: Promise<number | null>;
  running = true;
  stdout = '';
  stderr = '';

  constructor(
    readonly command: string,
    args: (string | number)[],
    options: SpawnOptions = {},
  ) {
    // A process group of its own lets `kill` reach what the program has forked.
    this.child = spawn(command, args.map(String), { stdio: 'pipe', detached: true, ...options });
    this.child.stdout?.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.child.stderr?.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    this.child.on('error', (error) => (this.stderr += error.message));
    this.exited = new Promise((resolve) =>
      this.child.on('close', (code) => {
        this.running = false;
        resolve(code);
      }),
    );
  }

  get output() {
    return this.stdout + this.stderr;
  }

  /** Waits for `probe`, and fails at once if the program ends. */
  ready(probe: () => unknown, timeoutMs = 30_000) {
    const check = () => {
      if (!this.running) throw new Error(`${this.command} ended early:\n${this.output}`);
      return probe();
    };
    return until(() => `${this.command} to start:\n${this.output}`, check, timeoutMs);
  }

  /** Asks the program to end, and insists after ten seconds. */
  async stop(signal: NodeJS.Signals = 'SIGTERM') {
    this.child.kill(signal);
    const timer = setTimeout(() => void this.kill(), 10_000);
    return this.exited.finally(() => clearTimeout(timer));
  }

  /** To the program and all that it has forked. */
  signal(signal: NodeJS.Signals) {
    process.kill(-this.child.pid!, signal);
  }

  kill() {
    try {
      if (this.running && this.child.pid) this.signal('SIGKILL');
    } catch {
      // It ended by itself just now.
    }
    return this.exited;
  }
}
