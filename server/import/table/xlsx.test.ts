import { randomBytes } from 'node:crypto';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { workbook } from '../testing/workbook.js';
import { parseTable } from './parse.js';

test('cells read as the spreadsheet shows them, on the rows that it shows', async () => {
  const cells = [
    { value: '311', style: 1 as const },
    ' 007 ',
    { value: '4.41632960001E11' },
    { value: '312.0' },
  ];
  expect(await parseTable(workbook({ Lines: [[], [], cells] }))).toEqual({
    format: 'xlsx, sheet "Lines"',
    rows: [{ line: 3, cells: ['0311', ' 007 ', '441632960001', '312'] }],
  });
});

test('long numbers, dates and error values are marked', async () => {
  const { rows } = await parseTable(
    workbook({
      Lines: [[{ value: '12345678901234500' }, { value: '45000', style: 2 }, { value: '#NAME?', type: 'e' }]],
    }),
  );
  expect(rows[0]?.damage).toEqual({
    0: expect.stringContaining('rounded'),
    1: expect.stringContaining('a date'),
    2: expect.stringContaining('error value'),
  });
});

test('the sheet with known headings is read, and the others are owned up to', async () => {
  const file = workbook({ Empty: [], Notes: [['Read me']], Lines: [['Line', 'Label']] });
  const { format } = await parseTable(file, { headings: ['line', 'label'] });
  expect(format).toBe('xlsx, sheet "Lines" (the only one read of 2)');
});

test('a cut, altered or malformed workbook is refused', async () => {
  const file = workbook({ Lines: [['311', 'secret']] }, 0);
  const altered = Buffer.from(file.toString('latin1').replace('secret', 'secreT'), 'latin1');
  for (const bytes of [file.subarray(0, -60), altered, workbook({ Lines: '<worksheet><sheetData><row' })])
    await expect(parseTable(bytes)).rejects.toThrow('The workbook is damaged');
});

test('a workbook is not unpacked past the limit, nor past the size that it declares', async () => {
  const declaring = (size: number) => {
    const file = workbook({ Lines: [[randomBytes(200_000).toString('hex')]] });
    file.writeUInt32LE(size, file.lastIndexOf('PK\x01\x02') + 24);
    return file;
  };
  await expect(parseTable(declaring(151 * 2 ** 20))).rejects.toThrow('unpacks to more than 150 MB');
  await expect(parseTable(declaring(100))).rejects.toThrow('The workbook is damaged');
});

test('another zip archive is named as one', async () => {
  const file = Buffer.from(zipSync({ 'lines.csv': Buffer.from('311,secret') }));
  await expect(parseTable(file)).rejects.toThrow('no xlsx workbook');
});
