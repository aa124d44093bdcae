import { fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { maxFileBytes } from '../../../protocol/api.js';
import { SerialQueue } from '../../util/queue.js';
import type { Job, Report } from './child.js';
import { FileError, tooLarge, type Row, type Table, type TableOptions } from './table.js';

const heapMegabytes = 768;
const timeLimitMs = 120_000;

/** One file at a time, so that uploads cannot multiply the memory. */
const queue = new SerialQueue();

function parseApart(job: Job): Promise<Table> {
  const child = fork(createRequire(import.meta.url).resolve('#table-process'), {
    execArgv: [`--max-old-space-size=${heapMegabytes}`],
    serialization: 'advanced',
    // A parser's last words may quote the file.
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    timeout: timeLimitMs,
  });
  const rows: Row[] = [];
  return new Promise<Table>((resolve, reject) => {
    child.on('message', (report: Report) => {
      if ('rows' in report) {
        rows.push(...report.rows);
        // If the child has gone, its exit says why.
        setImmediate(() => child.send('next', () => undefined));
      } else if ('done' in report) resolve({ ...report.done, rows });
      else reject(new FileError(report.refusal));
    });
    child.on('error', reject).on('exit', (code, signal) => {
      const exhausted = new FileError(
        'The file takes too much memory or time to read. Copy the table alone into a new file, and save that as CSV.',
      );
      reject(signal ? exhausted : new Error(`The process that reads the file ended with code ${code}.`));
    });
    child.send(job);
  }).finally(() => child.kill());
}

/**
 * Reads CSV or xlsx without holding up this process. It takes a process and not a thread, because a thread
 * that runs out of memory can end the gateway with it.
 */
export async function readTable(bytes: Uint8Array, options: TableOptions = {}): Promise<Table> {
  if (bytes.length > maxFileBytes) throw tooLarge();
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return queue.run(() => parseApart({ bytes: buffer, options }));
}
