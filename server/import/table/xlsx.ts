import { zipSync } from 'fflate';
import readWorkbook, { type SheetData } from 'read-excel-file/node';
import { turnedIntoDate } from './damage.js';
import { withShownValues } from './shown-values.js';
import {
  countHeadings,
  isBlank,
  maxRows,
  tooManyRows,
  type Row,
  type Table,
  type TableOptions,
} from './table.js';
import { damagedWorkbook, unpack } from './unpack.js';

/** A spreadsheet keeps 15 digits. A longer number takes the form in which it shows as rounded. */
function numberText(stored: string): string {
  const number = Number(stored);
  if (Math.abs(number) >= 1e15) return number.toExponential().toUpperCase();
  return /^\d+$/.test(stored) ? stored : String(Number(number.toPrecision(15)));
}

function toRows(data: SheetData<string>): Row[] {
  return data.flatMap((values: unknown[], index) => {
    const row: Row = { line: index + 1, cells: [] };
    row.cells = values.map((value, column) => {
      if (typeof value === 'string') return value;
      if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
      if (!(value instanceof Date)) return '';
      (row.damage ??= {})[column] = turnedIntoDate;
      return value.toJSON()?.replace('T00:00:00.000Z', '') ?? '';
    });
    return row.cells.every(isBlank) ? [] : [row];
  });
}

/** Reads the first sheet that has known headings, or else the first that has anything. */
export async function readXlsx(bytes: Buffer, { headings }: TableOptions): Promise<Table> {
  const checked = Buffer.from(zipSync(withShownValues(unpack(bytes)), { level: 0 }));
  const workbook = await readWorkbook(checked, { trim: false, parseNumber: numberText }).catch(() => {
    throw damagedWorkbook();
  });
  const sheets = workbook
    .map(({ sheet, data }) => ({ name: sheet, rows: toRows(data) }))
    .filter(({ rows }) => rows.length > 0);
  const { name = '', rows = [] } =
    sheets.find(({ rows }) => countHeadings(rows, headings) > 1) ?? sheets[0] ?? {};
  if (rows.length > maxRows) throw tooManyRows();
  const others = sheets.length > 1 ? ` (the only one read of ${sheets.length})` : '';
  return { format: `xlsx, sheet ${JSON.stringify(name.slice(0, 40))}${others}`, rows };
}
