import { readCsv } from './csv.js';
import { markDamage } from './damage.js';
import { FileError, type Table, type TableOptions } from './table.js';

const maxCells = 5_000_000;
const maxColumns = 1000;
/** What a spreadsheet's cell holds. */
const maxCellLength = 32_767;

const otherFormats = {
  d0cf11e0: 'an old Excel workbook (xls), or one that has a password',
  '25504446': 'a PDF',
  '1f8b': 'compressed with gzip',
};

/** Tells the format from the bytes. It blocks, so the gateway uses `readTable`. */
export async function parseTable(bytes: Buffer, options: TableOptions = {}): Promise<Table> {
  const start = bytes.toString('hex', 0, 4);
  const other = Object.entries(otherFormats).find(([signature]) => start.startsWith(signature));
  if (other) throw new FileError(`The file is ${other[1]}. Save it as CSV, or as xlsx with no password.`);
  const table = /^504b0[35]/.test(start)
    ? await (await import('./xlsx.js')).readXlsx(bytes, options)
    : readCsv(bytes, options);

  if (table.rows.length === 0) throw new FileError('The file is empty.');
  if (table.rows.reduce((sum, { cells }) => sum + cells.length, 0) > maxCells)
    throw new FileError('The file has more than 5 million cells. Remove the columns that are not needed.');
  const rows = table.rows.map((row) =>
    row.cells.length > maxColumns || row.cells.some(({ length }) => length > maxCellLength)
      ? {
          line: row.line,
          cells: [],
          fault: 'The row has over 1,000 cells, or a cell of over 32,767 characters.',
        }
      : markDamage(row),
  );
  return { ...table, rows };
}
