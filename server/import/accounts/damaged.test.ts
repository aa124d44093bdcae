import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { newAccountSchema } from '../../../protocol/accounts.js';
import { damaged } from '../../testing/damage.js';
import { parseTable } from '../table/parse.js';
import { FileError } from '../table/table.js';
import { workbook } from '../testing/workbook.js';
import { readEntries } from './entries.js';
import { knownHeadings } from './headings.js';

const rows = [
  ['username', 'password', 'domain', 'name', 'transport'],
  ['311', 'hidden-one', 'pbx.test:5060', 'Front Désk', 'tcp'],
  ['312', 'hidden-two', 'pbx.test', 'Hall', 'udp'],
];
const csv = rows.map((cells) => cells.join(';')).join('\r\n');
const parts = unzipSync(workbook({ Lines: rows }));
const zipped = (changes = {}) => Buffer.from(zipSync({ ...parts, ...changes }, { mtime: '2030-01-01' }));

const files = {
  'text file': fc.oneof(damaged(csv), damaged(Buffer.from(`\ufeff${csv}`, 'utf16le'))),
  'zip archive': damaged(zipped()),
  'part of a workbook': fc.oneof(
    ...Object.entries(parts).map(([name, xml]) =>
      damaged(Buffer.from(xml)).map((bytes) => zipped({ [name]: bytes })),
    ),
  ),
};

test.each(Object.entries(files))(
  'a damaged %s is refused in our words, or gives valid accounts',
  async (_, file) => {
    await fc.assert(
      fc.asyncProperty(file, async (bytes) => {
        const read = await parseTable(bytes, { headings: knownHeadings })
          .then((table) => readEntries(table.rows))
          .catch((error) => (error instanceof FileError ? error : Promise.reject(error)));
        if (read instanceof FileError) return void expect(read.message).not.toContain('hidden');
        for (const { reason } of read.skipped) expect(reason).not.toContain('hidden');
        for (const { fields } of read.entries) newAccountSchema.parse({ password: '', ...fields });
      }),
      { numRuns: 200 },
    );
  },
);
