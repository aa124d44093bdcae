import { spawn } from 'node:child_process';
import { mkdtemp, readFile, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readWav } from '../../audio/wav.js';
import { environmentWithoutSettings } from '../../util/environment.js';
import { codeOf, messageOf } from '../../util/errors.js';
import { SerialQueue } from '../../util/queue.js';
import { lowerPriority, type ProcessOptions } from '../process.js';
import { isAudible, type Synthesiser } from './cached-voice.js';

export const COMMAND_MS = 60_000;
const MAX_MEGABYTES = 32;
const TOO_MUCH = `it wrote more than ${MAX_MEGABYTES} MB.`;
/** In an argument, it stands for a file that the command writes in place of its standard output. */
const FILE = '{file}';

/** Splits at spaces outside quotes, and nothing else that a shell would do. `undefined` if a quote is left open. */
export function splitCommand(line: string): string[] | undefined {
  const argument = /(?:"[^"]*"|'[^']*'|[^\s"'])+/g;
  if (line.replace(argument, '').trim()) return undefined;
  const words = line.match(argument)?.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
  return words?.[0] ? words : undefined;
}

/** A program of the owner's, which reads UTF-8 text on its standard input and writes a WAV. One runs at a time. */
export class CommandSynthesiser implements Synthesiser {
  private readonly queue = new SerialQueue();
  private abort?: (reason: string) => void;
  private closed = false;

  constructor(
    private readonly command: string[],
    private readonly options: ProcessOptions,
  ) {}

  render(text: string): Promise<Int16Array> {
    return this.queue.run(async () => {
      try {
        const toFile = this.command.some((argument) => argument.includes(FILE));
        const pcm = await readWav(await (toFile ? this.runToFile(text) : this.run(this.command, text)));
        // Silence would otherwise count as a recording's notice, or as a delivered message.
        if (!pcm.some(isAudible)) throw new Error('it wrote only silence.');
        return pcm;
      } catch (error) {
        throw new Error(`RINGDOWN_VOICE_COMMAND (${this.command[0]}) failed: ${messageOf(error)}`, {
          cause: error,
        });
      }
    });
  }

  /** Only the command knows its languages. */
  unspeakable(): string[] {
    return [];
  }

  close(): void {
    this.closed = true;
    this.abort?.('the gateway is stopping.');
  }

  private async runToFile(text: string): Promise<Buffer> {
    const folder = await mkdtemp(join(tmpdir(), 'ringdown-voice-'));
    const file = join(folder, 'speech.wav');
    try {
      await this.run(
        this.command.map((argument) => argument.replaceAll(FILE, file)),
        text,
      );
      const { size } = await stat(file).catch(() => ({ size: 0 }));
      if (size === 0) throw new Error(`it wrote nothing to ${FILE}.`);
      if (size > MAX_MEGABYTES * 2 ** 20) throw new Error(TOO_MUCH);
      return await readFile(file);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  private run([program = '', ...args]: string[], text: string): Promise<Buffer> {
    if (this.closed) return Promise.reject(new Error('the gateway is stopping.'));
    // In a group of its own, so that what a wrapper script has started can be ended with it.
    const child = spawn(program, args, {
      env: environmentWithoutSettings(),
      detached: process.platform !== 'win32',
    });
    if (this.options.background) lowerPriority(child);
    const output: Buffer[] = [];
    let [size, complaint] = [0, ''];
    const cancel = this.options.clock.after(COMMAND_MS, () =>
      this.abort?.(`it took more than ${COMMAND_MS / 1000} seconds.`),
    );

    return new Promise<Buffer>((resolve, reject) => {
      const abort = (this.abort = (reason) => {
        reject(new Error(reason));
        child.stdout.destroy();
        try {
          if (child.pid) process.kill(-child.pid, 'SIGKILL');
        } catch {
          child.kill('SIGKILL');
        }
      });
      child.on('error', (error) =>
        abort(codeOf(error) === 'ENOENT' ? 'there is no such program.' : error.message),
      );
      child.on('close', (code, signal) => {
        const lastLine = complaint.trim().split('\n').at(-1);
        if (code === 0) resolve(Buffer.concat(output));
        else reject(new Error(`it ended with ${signal ?? `code ${code}`}. ${lastLine}`.trim()));
      });
      child.stdout.on('data', (data: Buffer) => {
        output.push(data);
        if ((size += data.length) > MAX_MEGABYTES * 2 ** 20) abort(TOO_MUCH);
      });
      child.stderr.on('data', (data: Buffer) => (complaint = (complaint + data.toString()).slice(-300)));
      // One that ends without reading is judged by its exit code and output.
      child.stdin.on('error', () => undefined).end(`${text}\n`);
    }).finally(() => {
      cancel();
      this.abort = undefined;
    });
  }
}
