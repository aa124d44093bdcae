import type { Row } from './table.js';

const retype = 'Format the column as text, and type it again';

export const turnedIntoDate = `was turned into a date by a spreadsheet. ${retype}`;

const signs: [RegExp, string][] = [
  [/^\s*\d(?:[.,]\d+)?E\+\d{2,3}\s*$/i, `was rounded by a spreadsheet. ${retype}`],
  [/^#(?:NAME\?|VALUE!|REF!|DIV\/0!|NUM!|NULL!|N\/A|ERROR!)$/, `is a spreadsheet's error value. ${retype}`],
  [/\uFFFD/, 'has a character that was lost when the file was converted. Type it again'],
];

/** Notes the cells that no longer hold what was typed. Only the caller knows whether their columns matter. */
export function markDamage(row: Row): Row {
  row.cells.forEach((cell, column) => {
    const sign = signs.find(([pattern]) => pattern.test(cell));
    if (sign) (row.damage ??= {})[column] = sign[1];
  });
  return row;
}
