import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import examples from 'libphonenumber-js/mobile/examples';
import { getCountryCallingCode } from 'libphonenumber-js';
import { expect, test } from 'vitest';
import { parseTable } from '../table/parse.js';
import { FileError } from '../table/table.js';
import { workbook } from '../testing/workbook.js';
import { timeZonesOf } from './number-zones.js';
import { countryOf, numberReader, readNumber } from './number.js';
import { contactsOf, readContacts, tableOptions, type ContactOptions } from './read-contacts.js';
import { guarded } from '../../util/text-guard.js';

const read = async (file: string | Buffer, options: ContactOptions = {}) =>
  contactsOf(await parseTable(Buffer.from(file), tableOptions), options);
const pairsOf = async (file: string | Buffer, options?: ContactOptions) =>
  (await read(file, options)).contacts.map(({ number, message }) => [number, message]);

const [a, b] = ['+442079460011', '+442079460022'];
const [first, second] = ['Dear René, the van comes at 8; be in.', 'Gate 4, then left.'];
const plain = `${a};${first}\n${b};${second}\n`;
const quoted = `${a},"${first}"\n${b},"${second}"\n`;

test.each<[string, string | Buffer]>([
  ['with semicolons', plain],
  ['with commas', `${a},${first}\n${b},${second}`],
  ['with a space after the comma', `${a}, ${first}\n${b}, ${second}`],
  ['with tabs', `${a}\t${first}\n${b}\t${second}`],
  ['with another separator on each line', `${a};${first}\n${b},${second}`],
  ['with quotes', quoted],
  ['padded by a spreadsheet', `${a},${first},,\n${b},${second},,`],
  ['with each line in one cell', `"${a};${first}"\n"${b};${second}"`],
  ['in UTF-16', iconv.encode(`\uFEFF${plain}`, 'utf-16le')],
  ['in a code page', iconv.encode(plain, 'cp1252')],
  ['under a title', `Deliveries, week 12\n\n${plain}`],
  ['under a title that starts with a year', `2031 deliveries\n${plain}`],
  ['under headings', `Title\nPhone Number,Message\n${quoted}`],
  ['under headings, unquoted', `number,message\n${a},${first}\n${b},${second}`],
  ['under headings in unknown words', `Broj,Poruka\n${quoted}`],
  ['with repeated headings', `tel;text\n${a};${first}\ntel;text\n${b};${second}`],
  ['in another order', `Message\tID\tMobile\n${first}\t7\t${a}\n${second}\t8\t${b}`],
  ['with rows counted', `1|${a}|${first}\n2|${b}|${second}`],
  ['after ids', `1041,${a},${first}\n1007,${b},${second}`],
  ['after long ids', `10000041,${a},${first}\n10000007,${b},${second}`],
  ['with rows counted under "Number"', `Number|Phone|Message\n1|${a}|${first}\n2|${b}|${second}`],
  ...['Customer phone', 'Contact Tel.', 'clientMobileNo', 'patient_cell_1'].map(
    (heading): [string, string] => [
      `after ids, under "${heading}"`,
      `Order|Hotel|${heading}|Text\n1001|12|${a}|${first}\n1007|14|${b}|${second}`,
    ],
  ),
  ['after ids under "Number"', `Number|Customer phone|Text\n1001|${a}|${first}\n1007|${b}|${second}`],
  ['beside a number to call back', `Number|Callback phone|Text\n${a}|${b}|${first}\n${b}|${a}|${second}`],
  ['under a title that ends in "phone"', `Reminders, by phone\n${quoted}`],
  ['under headings of which one tells', `Customer phone,What to say\n${quoted}`],
  ['after names', `Shop,${a},${first}\nDepot,${b},${second}`],
  ['from an address book', `Home Phone|Ext|Mobile Phone|Text\n${b}|4|${a}|${first}\n${b}|5||${second}`],
  ["with a terminal's colours", `${a};\x1b[32m${first}\x1b[0m\n${b};${second}`],
  ['with national numbers', `020 7946 0011;${first}\n2079460022;${second}`],
  [
    'in a workbook',
    workbook({
      List: [
        ['Phone', 'Message'],
        [a, first],
        [{ value: '442079460022' }, second],
      ],
    }),
  ],
  [
    'in a workbook with no headings',
    workbook({
      List: [
        [a, first],
        [b, 'Gate 4', ' then left.'],
      ],
    }),
  ],
])('a list is the same %s', async (_, file) => {
  expect((await read(file, { country: 'GB' })).skipped).toEqual([]);
  expect(await pairsOf(file, { country: 'GB' })).toEqual([
    [a, first],
    [b, second],
  ]);
});

test('a message keeps its own quotes, and is never taken for headings', async () => {
  expect(await pairsOf('201,Say,"yes",or "no"\n202,name,number,message\n203,"Two\nlines"')).toEqual([
    ['201', 'Say,"yes",or "no"'],
    ['202', 'name,number,message'],
    ['203', 'Two lines'],
  ]);
  expect(await pairsOf('201,Call us; note; text\n202,Hello')).toEqual([
    ['201', 'Call us; note; text'],
    ['202', 'Hello'],
  ]);
});

test('the apostrophes that guard an export are taken off, and no others', async () => {
  const texts = ['=1+1', '-5 degrees', '007', '4000123412341234', '3/4', '12e3', "'Tis time", '42'];
  const rows = texts.map((text, index) => [`080${index}`, text]);
  const file = stringify(
    rows.map((row) => row.map(guarded)),
    { escape_formulas: true },
  );
  expect(file.match(/^'0.*,'/gm)).toHaveLength(7);
  expect(await pairsOf(file)).toEqual(rows);
});

test('numbers alone make a list, through the process that parses', async () => {
  expect(await readContacts(Buffer.from('Phone\n0311\n312'))).toEqual({
    format: 'CSV, commas, UTF-8',
    contacts: [
      { line: 2, number: '0311', message: '' },
      { line: 3, number: '312', message: '' },
    ],
    skipped: [],
  });
});

test('a row gives its name, note and time zone', async () => {
  const file =
    'First name;Last name;Phone;Time zone;Notes\nFront;Desk;201;PST;Owes 5; twice\n;;202;utc+2;\n;;203;asia/tokyo;';
  expect((await read(file)).contacts).toEqual([
    {
      line: 2,
      number: '201',
      message: '',
      note: 'Front Desk: Owes 5; twice',
      timeZone: 'America/Los_Angeles',
    },
    { line: 3, number: '202', message: '', timeZone: 'Etc/GMT-2' },
    { line: 4, number: '203', message: '', timeZone: 'Asia/Tokyo' },
  ]);
});

test.each([
  ['(202) 555-0142', 'US', '+12025550142'],
  ['1-202-555-0142', 'us', '+12025550142'],
  ['011 44 20 7946 0011', 'US', a],
  ['2025550142.0', 'US', '+12025550142'],
  ['0044 (0)20 7946 0011', 'DE', a],
  ["'+44 (0)20 7946 0011", undefined, a],
  ['\u202Atel:+４４ 20–7946.0011\u202C', undefined, a],
  ['030/123456', 'DE', '+4930123456'],
  ['06 30 123 4567', 'HU', '+36301234567'],
  ['02 1234 5678', 'IT', '+390212345678'],
  ['551 1234', 'IS', '+3545511234'],
  ['020 7946 0011', undefined, '02079460011'],
  ['0802', 'GB', '0802'],
  ['7001234', 'DE', '7001234'],
  ['*97#', 'US', '*97#'],
])('%s in %s is dialled as %s', (cell, country, number) => {
  expect(readNumber(cell, countryOf(country))).toEqual({ number });
});

test('each bad row is skipped with its own line and cause', async () => {
  const rows: [string, RegExp?][] = [
    ['sep=,'],
    ['number,message,time zone'],
    [`${a},"Two\nlines"`],
    ['4.42079E+11,Hi', /number was rounded by a spreadsheet/],
    [''],
    [',Hi', /no number/],
    ['020 7946 0011,Hi', /duplicate of line 3/],
    ['020 7946,Hi,Mars/Base', /time zone is not known/],
    ['+44 20 794,Hi', /too short for its country/],
    ['020 7946 0011 0022,Hi', /too long for GB/],
    ['+999 1234 5678,Hi', /no known country code/],
    ['020 7946 0033 ext. 4,Hi', /ends in an extension/],
    ['2031-04-05,Hi', /is a date/],
    ['sip:201@example.com,Hi', /not a phone number/],
    ['201,', /no message/],
    ['202,#REF!', /message is a spreadsheet's error value/],
    [`203,${'a'.repeat(2001)}`, /longer than 2,000/],
    ['204,Hi, there,UTC', /more cells than the headings/],
    ['205,"Hi', /quotation mark/],
    ['206,Hi'],
  ];
  const { contacts, skipped } = await read(rows.map(([row]) => row).join('\r\n'), {
    country: 'GB',
    needsMessage: true,
  });
  expect(contacts.map(({ line }) => line)).toEqual([3, rows.length + 1]);
  expect(skipped).toEqual(
    rows.flatMap(([, cause], index) =>
      cause ? [{ line: index + 2, reason: expect.stringMatching(cause) }] : [],
    ),
  );
});

test('a message under an unknown heading is not guessed at, and the heading is named as the cause', async () => {
  const { skipped } = await read(`Name,Phone,Reminder\nShop,${a},Hi`, { needsMessage: true });
  expect(skipped).toEqual([{ line: 2, reason: expect.stringContaining('a heading such as "message"') }]);
});

test('a bad first row of the plain form is no title', async () => {
  for (const row of ['4,42079E+11;Hi', ';Hi', '+44 20 79x6;Hi'])
    expect((await read(`${row}\n${plain}`)).skipped).toMatchObject([{ line: 1 }]);
});

test.each<[string, RegExp, string?]>([
  ['Dear all,\nsee you soon', /has no phone numbers/],
  ['number,message', /headings on line 1, and no rows/],
  ['name,message\nShop,Hi', /none such as "number"/],
  ['phone,message,Phone\n201,Hi,202', /columns 1 and 3 have the same heading/],
  [`1041,Shop,${a},Hi\n1007,Depot,${b},Hi`, /first or the third column/],
  [plain, /"UK" is no known country/, 'UK'],
])('refusal %#', async (file, cause, country) => {
  await expect(read(file, { country })).rejects.toThrow(cause);
});

test.each([
  ['+12025550142', ['America/New_York']],
  ['+18505550142', ['America/New_York', 'America/Chicago']],
  ['+18005550142', ['America/New_York', 'America/Chicago', 'America/Denver', 'America/Los_Angeles']],
  [a, ['Europe/London']],
  ['+4930123456', ['Europe/Berlin']],
  ['201', []],
])('the time zones of %s', (number, zones) => {
  expect(timeZonesOf(number)).toEqual(zones);
});

const seeded = { seed: 20, numRuns: 300 };
const message = fc
  .array(fc.constantFrom('Hi', 'é', ' there', ',', ', ', ';', '|', '4', ' "so"', 'name', '9:30'), {
    maxLength: 6,
  })
  .map((parts) => `A${parts.join('').replace(/ +/g, ' ')}.`);
const list = fc.uniqueArray(
  fc.tuple(
    fc.integer({ min: 1000, max: 9999 }).map((end) => `+1202555${end}`),
    message,
  ),
  { selector: ([number]) => number, minLength: 1, maxLength: 6 },
);
const separator = fc.constantFrom(',', ';', '\t');

test('any list comes back whole, typed plainly or saved by a program', async () => {
  await fc.assert(
    fc.asyncProperty(list, separator, fc.boolean(), fc.boolean(), async (rows, delimiter, headed, typed) => {
      const all = headed ? [['number', 'message'], ...rows] : rows;
      const file = typed ? all.map((row) => row.join(delimiter)).join('\n') : stringify(all, { delimiter });
      expect(await pairsOf(file)).toEqual(rows);
    }),
    seeded,
  );
});

test.each([
  ['ids, where a number is missing', `1001,${a},Hi\n1002,,Hi\n1003,${b},Hi`, [a, b]],
  ['counted extensions', '1;305;Hi\n2;306;Hi', ['305', '306']],
  ['extensions, with a number to call back', `305,Please call,${a}\n306,Please call,${a}`, ['305', '306']],
])('the numbers are found among %s', async (_name, file, numbers) => {
  expect((await pairsOf(file)).map(([number]) => number)).toEqual(numbers);
});

test("a list's numbers are read as each would be alone, in every country", () => {
  const tails = fc.sample(fc.stringMatching(/^\d{12}$/), { seed: 20, numRuns: 6 });
  for (const [code, example] of Object.entries(examples)) {
    const country = countryOf(code)!;
    const inList = numberReader(country);
    for (const prefix of ['', '0', '00', `+${getCountryCallingCode(country)}`]) {
      const cells = tails.map((tail) =>
        `${prefix}${example}`.replace(/(?<=^.{6}).*/, (end) => tail.slice(0, end.length)),
      );
      expect(cells.map(inList)).toEqual(cells.map((cell) => readNumber(cell, country)));
    }
  }
});

test('a damaged line costs no other line its contact', async () => {
  const junk = fc.string({ unit: fc.constantFrom(...'x,;"\0\uFFFD -+'), minLength: 1, maxLength: 8 });
  await fc.assert(
    fc.asyncProperty(list, separator, fc.nat(), junk, async (rows, delimiter, at, junk) => {
      const lines = rows.map((row) => row.join(delimiter));
      const file = lines.toSpliced(1 + (at % rows.length), 0, `+12${junk}`).join('\n');
      expect(await pairsOf(file)).toEqual(rows);
      expect((await read(file)).skipped).toMatchObject([{ line: 2 + (at % rows.length) }]);
    }),
    seeded,
  );
});

test('damaged bytes give a refusal, or only contacts that can be dialled', async () => {
  const files = [plain, `name,number,message\nShop,${quoted}`, workbook({ List: [[a, first]] }, 0)];
  const harms = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...files), harms, fc.nat(40), async (file, harms, cut) => {
      const bytes = Buffer.from(file).subarray(0, -cut || undefined);
      for (const [at, byte] of harms) bytes[at % bytes.length] = byte;
      const result = await read(bytes, { country: 'GB' }).catch((error) => error);
      if (result instanceof FileError) return;
      for (const { number, message } of result.contacts) {
        expect(number).toMatch(/^\+?[\d*#]{1,32}$/);
        expect(message).not.toMatch(/[\p{Cc}\uFFFD]/u);
      }
    }),
    seeded,
  );
});
