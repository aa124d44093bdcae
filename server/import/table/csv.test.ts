import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parseTable } from './parse.js';
import { FileError, isBlank, type TableOptions } from './table.js';

const read = (file: string | Buffer, options?: TableOptions) => parseTable(Buffer.from(file), options);
const cellsOf = async (file: string | Buffer, options?: TableOptions) =>
  (await read(file, options)).rows.map(({ cells }) => cells);

const plain = 'line,label\n0311,Café\n312,"Entrée, left"\n';

test.each<[string, string | Buffer, string]>([
  ['as it is', plain, 'commas, UTF-8'],
  ['with a byte-order mark', `\uFEFF${plain}`, 'commas, UTF-8'],
  ['in UTF-16', iconv.encode(`\uFEFF${plain}`, 'utf-16le'), 'commas, UTF-16LE'],
  ['in UTF-16 with no mark', iconv.encode(plain, 'utf-16be'), 'commas, UTF-16BE'],
  ['in a code page', iconv.encode(plain, 'cp1252'), 'commas, windows-1252 (guessed)'],
  ['with mixed line ends', 'line,label\r\n0311,Café\r312,"Entrée, left"', 'commas, UTF-8'],
  ['with semicolons and empty rows', 'line;label\n;\n0311;Café\n  \n312;Entrée, left', 'semicolons, UTF-8'],
  ['with tabs', 'line\tlabel\n0311\tCafé\n312\tEntrée, left', 'tabs, UTF-8'],
  ['with a declared separator', 'sep=:\nline:label\n0311:Café\n312:Entrée, left', '":", UTF-8'],
  ['with spaces after the commas', 'line, label\n0311, Café\n312, "Entrée, left"', 'commas, UTF-8'],
  ['with guarded zeros', plain.replace('0311', '="0311"'), 'commas, UTF-8'],
  ['in a code fence', `\`\`\`csv\n${plain}\`\`\``, 'commas, UTF-8'],
])('a table is the same %s', async (_, file, format) => {
  expect((await read(file)).format).toBe(`CSV, ${format}`);
  expect(await cellsOf(file)).toEqual([
    ['line', 'label'],
    ['0311', 'Café'],
    ['312', 'Entrée, left'],
  ]);
});

test('any quoted cells come back exactly', async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a0é ,;\t"\n'), maxLength: 6 });
  const rows = fc.array(fc.tuple(cell, cell), { maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(rows, fc.constantFrom(',', ';', '\t'), async (rows, separator) => {
      const all = [['line', 'label'], ...rows.filter((cells) => !cells.every(isBlank))];
      const text = all.map((cells) => cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(separator));
      expect(await cellsOf(text.join('\r\n'), { headings: ['line', 'label'] })).toEqual(all);
    }),
    { numRuns: 200 },
  );
});

test('with no headings, the separator is the one before the free text', async () => {
  expect((await read('201;Open, at last\n202;Closed, again')).separator).toBe(';');
  expect((await read('201,Open; at last\n202,Closed; again, sorry')).separator).toBe(',');
});

test('known headings settle the separator', async () => {
  const file = 'Lines, all, of them\nlabel;line\nHall, left;311\nHall, right;312';
  expect((await read(file, { headings: ['line', 'label'] })).separator).toBe(';');
});

test('lines are counted as an editor does, and a stray quote costs only its own', async () => {
  const { rows } = await read('sep=,\n1,"two\r\nlines"\n\n2,"open\n3,in"side\n4,"fine"\n5,"open\n6,last');
  expect(rows.map(({ line, cells, fault }) => [line, fault ? 'fault' : cells[1]])).toEqual([
    [2, 'two\nlines'],
    [5, 'fault'],
    [6, 'in"side'],
    [7, 'fine'],
    [8, 'fault'],
    [9, 'last'],
  ]);
});

test('cells that a spreadsheet has spoilt are marked', async () => {
  const { rows } = await read('sep=;\n4,41632E+11;#NAME?;12e45;1E+15');
  expect(rows[0]?.damage).toEqual({
    0: expect.stringContaining('rounded'),
    1: expect.stringContaining('error value'),
    3: expect.stringContaining('rounded'),
  });
});

test.each([
  ['windows-1252', 'Caisse d’entrée 5 €'],
  ['windows-1251', 'Отдел продаж и приёмная главного офиса на первом этаже'],
  ['Shift_JIS', 'お客様サポートの受付はこちらです。ありがとうございます'],
])('%s is told from the text', async (page, label) => {
  const { format, rows } = await read(iconv.encode(`311,${label}`, page));
  expect([format, rows[0]?.cells[1]]).toEqual([`CSV, commas, ${page} (guessed)`, label]);
});

test('a code page that cannot be told is asked for, and never overrides Unicode', async () => {
  const file = iconv.encode('line,label\n311,Касса', 'cp1251');
  await expect(read(file)).rejects.toThrow(/Line 2 .* name its encoding/);
  await expect(read(iconv.encode('line,label\n311,벋귑뭉 그드', 'cp949'))).rejects.toThrow(
    /name its encoding/,
  );
  expect((await cellsOf(file, { encoding: 'windows-1251' }))[1]).toEqual(['311', 'Касса']);
  expect(await cellsOf('311,Касса', { encoding: 'windows-1251' })).toEqual([['311', 'Касса']]);
  await expect(read(file, { encoding: 'morse' })).rejects.toThrow('"morse" is no known encoding');
});

test.each<[string | Buffer, RegExp]>([
  ['', /is empty/],
  [' \n,,\n', /is empty/],
  [Buffer.concat([Buffer.from('1,é\n2,'), Buffer.of(0xe9)]), /Line 2 is not UTF-8, though/],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old Excel workbook/],
  [gzipSync(plain), /gzip/],
  ['<html><table></table></html>', /HTML/],
  [Buffer.from(Array.from({ length: 999 }, (_, index) => index % 251)), /neither text nor/],
  ['1\n'.repeat(2 ** 20 + 1), /more than 250,000 rows/],
])('refusal %#', async (file, cause) => {
  await expect(read(file)).rejects.toThrow(cause);
});

test('any bytes give a table or a refusal', async () => {
  const tricky = fc.array(fc.constantFrom(...Buffer.from('a1 ,;\t"\r\n\0'), 0xe9, 0xff, 0xfe));
  await fc.assert(
    fc.asyncProperty(fc.oneof(fc.uint8Array(), tricky), async (bytes) => {
      const rows = await cellsOf(Buffer.from(bytes)).catch((error) => error);
      expect(Array.isArray(rows) || rows instanceof FileError).toBe(true);
    }),
    { numRuns: 200 },
  );
});
