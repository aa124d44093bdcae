import { strToU8, zipSync } from 'fflate';

/** Text, or a cell as it is stored. Style 1 is the format 0000, and style 2 a date. */
export type Cell = string | { value: string; style?: 1 | 2; type?: 'e' };

const main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const relations = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

function cellXml(cell: Cell, name: string) {
  if (typeof cell === 'string')
    return `<c r="${name}" t="inlineStr"><is><t xml:space="preserve">${cell}</t></is></c>`;
  return `<c r="${name}" s="${cell.style ?? 0}" t="${cell.type ?? 'n'}"><v>${cell.value}</v></c>`;
}

function sheetXml(rows: Cell[][]) {
  const xml = rows.map((cells, index) => {
    const inner = cells.map((cell, column) => cellXml(cell, `${'ABCDEFGH'[column]}${index + 1}`));
    return cells.length > 0 ? `<row r="${index + 1}">${inner.join('')}</row>` : '';
  });
  return `<worksheet ${main}><sheetData>${xml.join('')}</sheetData></worksheet>`;
}

/** The least that makes an xlsx file. A sheet is its rows, or its XML. */
export function workbook(sheets: Record<string, Cell[][] | string>, level: 0 | 6 = 6) {
  const each = (write: (name: string, n: number) => string) =>
    Object.keys(sheets)
      .map((name, index) => write(name, index + 1))
      .join('');
  const parts: Record<string, string> = {
    'xl/workbook.xml': `<workbook ${main} xmlns:r="${relations}"><sheets>${each((name, n) => `<sheet name="${name}" sheetId="${n}" r:id="r${n}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, n) => `<Relationship Id="r${n}" Type="${relations}/worksheet" Target="worksheets/sheet${n}.xml"/>`)}</Relationships>`,
    'xl/styles.xml': `<styleSheet ${main}><numFmts><numFmt numFmtId="164" formatCode="0000"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
  };
  Object.values(sheets).forEach((sheet, index) => {
    parts[`xl/worksheets/sheet${index + 1}.xml`] = typeof sheet === 'string' ? sheet : sheetXml(sheet);
  });
  const entries = Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level }));
}
