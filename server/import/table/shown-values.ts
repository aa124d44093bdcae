/** read-excel-file gives no formats and drops error values, so both are written into the cells before it reads. */
import { strFromU8, strToU8, type Unzipped } from 'fflate';

const attribute = (tag: string, name: string): string =>
  new RegExp(`\\s${name}=["']([^"']*)`).exec(tag)?.[1] ?? '';
const tags = (xml: string, name: string): string[] =>
  xml.match(new RegExp(`<(?:\\w+:)?${name}\\s[^<>]*>`, 'g')) ?? [];

/** For each cell style, the digits that a format such as 0000 pads a number to. */
function paddedWidths(styles: string): number[] {
  const codes = new Map(
    tags(styles, 'numFmt').map((tag) => [attribute(tag, 'numFmtId'), attribute(tag, 'formatCode')]),
  );
  const cellStyles = styles.split(/<\/?(?:\w+:)?cellXfs\b/)[1] ?? '';
  return tags(cellStyles, 'xf').map(
    (tag) => /^0{2,40}(?=;|$)/.exec(codes.get(attribute(tag, 'numFmtId')) ?? '')?.[0].length ?? 0,
  );
}

const valueCell =
  /(<(?:\w+:)?c\s[^<>]*(?<!\/)>)((?:<(?:\w+:)?f\b[^<>]*>(?:[^<]*<\/(?:\w+:)?f>)?)?<(?:\w+:)?v>)([^<]*)/g;

export function withShownValues(parts: Unzipped): Unzipped {
  const widths = paddedWidths(strFromU8(parts['xl/styles.xml'] ?? new Uint8Array()));
  const show = (whole: string, tag: string, between: string, value: string): string => {
    const type = attribute(tag, 't') || 'n';
    if (type === 'e') return tag.replace(/\st=["']e["']/, ' t="str"') + between + value;
    const width = type === 'n' && /^\d+$/.test(value) && widths[Number(attribute(tag, 's'))];
    return width ? tag + between + value.padStart(width, '0') : whole;
  };
  return Object.fromEntries(
    Object.entries(parts).map(([name, content]) => {
      if (!/^xl\/worksheets\/[^/]+$/.test(name)) return [name, content];
      const xml = strFromU8(content);
      const needed = widths.some(Boolean) || /\st=["']e["']/.test(xml);
      return [name, needed ? strToU8(xml.replace(valueCell, show)) : content];
    }),
  );
}
