/** An apostrophe keeps a spreadsheet from running a cell, or from changing it. */

/** Digits that would lose their zeros or be rounded, and what would become a date, a time or a power of ten. */
const changed = /^(?:0\d+|\d{12,}|\d+(?:[-/:]\d+)+|\d+e[-+]?\d+)$/i;
/** The starts that the CSV writer guards by itself. */
const formula = /^[=+\-@＝＋－＠]/;

/** For a user's text in an export. */
export const guarded = (text?: string): string | undefined =>
  text && changed.test(text) ? `'${text}` : text;

/** The text as it was before an export. Any other apostrophe is the user's own. */
export function unguarded(cell: string): string {
  const rest = cell.slice(1);
  return cell.startsWith("'") && (formula.test(rest) || changed.test(rest)) ? rest : cell;
}
