import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { SettingError } from '../util/errors.js';

/** Asks without echo on a terminal, and otherwise reads one line of standard input. */
export async function readPassword(prompt: string): Promise<string> {
  const terminal = process.stdin.isTTY === true;
  const silent = new Writable({ write: (_chunk, _encoding, done) => done() });
  const input = createInterface({ input: process.stdin, output: silent, terminal });
  if (terminal) process.stderr.write(prompt);
  try {
    for await (const line of input) return line;
  } finally {
    input.close();
    if (terminal) process.stderr.write('\n');
  }
  throw new SettingError('--password: none was given, as a flag or on standard input.');
}
