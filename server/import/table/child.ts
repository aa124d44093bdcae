/** The process that parses one file for `readTable`. */
import { once } from 'node:events';
import { parseTable } from './parse.js';
import { FileError, type Row, type Table, type TableOptions } from './table.js';

export interface Job {
  bytes: Buffer;
  options: TableOptions;
}

export type Report = { rows: Row[] } | { done: Omit<Table, 'rows'> } | { refusal: string };

/** Small enough for the gateway to take in between two SIP messages. */
const batchCharacters = 50_000;

const send = (report: Report): Promise<unknown> => new Promise((resolve) => process.send?.(report, resolve));

async function run({ bytes, options }: Job): Promise<unknown> {
  try {
    const { rows, ...done } = await parseTable(bytes, options);
    let [first, size] = [0, 0];
    for (const [index, { cells }] of rows.entries()) {
      size += cells.reduce((sum, cell) => sum + cell.length + 8, 8);
      if (size < batchCharacters && index < rows.length - 1) continue;
      // The gateway asks for each next batch, or it would read all that wait in the pipe at one go.
      await Promise.all([once(process, 'message'), send({ rows: rows.slice(first, index + 1) })]);
      [first, size] = [index + 1, 0];
    }
    return await send({ done });
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return send({ refusal: error.message });
  }
}

// csv-parse makes an Error for each row that is not as wide as the first, and a stack would be most of its cost.
Error.stackTraceLimit = 0;
process.on('message', (job: Job | 'next') => job !== 'next' && void run(job));
