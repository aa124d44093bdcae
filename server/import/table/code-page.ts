import { analyse } from 'chardet';
import iconv from 'iconv-lite';

const western = 'windows-1252';

/** chardet names the ISO set when none of the Windows page's further letters occur. Spreadsheets write the page. */
const pages: Record<string, string> = {
  'ISO-8859-1': western,
  'ISO-8859-2': 'windows-1250',
  'ISO-8859-7': 'windows-1253',
  'ISO-8859-8': 'windows-1255',
  'ISO-8859-9': 'windows-1254',
};
const latinPages = [western, 'windows-1250', 'windows-1254'];

/** Out of 100. On a few names, chardet gives a wrong page up to about this much. */
const convincing = 25;
const clearLead = 12;

/** Whether the text could have been typed, as opposed to being another page's bytes. */
function looksTyped(text: string, page: string): boolean {
  if (/[\uFFFD\x80-\x9f¤¦¨¬¯³¶¸¹¼¾ƒ†‡ˆ‰˜ˇ˘˛˙˝]/.test(text)) return false;
  // KOI8 makes box drawing of other pages' letters.
  if (/[\u2500-\u259f]/.test(text)) return false;
  if (!latinPages.includes(page)) return !/[a-z][^\0-\x7f\P{L}]+[a-z]/u.test(text);
  // In Latin script, accented letters stand among plain ones.
  const foreign = text.match(/[^\0-\x7f]{4,}/g)?.join('').length ?? 0;
  return foreign <= (text.match(/[^\0-\x7f]/g)?.length ?? 0) / 10;
}

/** The code page of these lines, or `undefined` if it would be a mere guess. */
export function guessCodePage(sample: Buffer): string | undefined {
  // Host names and passwords are in no language, and would drown the words that are.
  const words = sample.toString('latin1').split(/[\n\t,;"]/);
  const telling = Buffer.from(words.filter((cell) => /[\x80-\xff]/.test(cell)).join(' '), 'latin1');
  const scores = new Map([[western, 0]]);
  for (const { name, confidence } of analyse(telling)) {
    const page = pages[name] ?? name;
    if (!/^(UTF|ISO|ASCII)/.test(page)) scores.set(page, Math.max(confidence, scores.get(page) ?? 0));
  }
  const likely = [...scores]
    .filter(([page]) => iconv.encodingExists(page) && looksTyped(iconv.decode(telling, page), page))
    .sort((a, b) => b[1] - a[1]);
  const [best, score = 0] = likely[0] ?? [];
  if (likely.some(([page]) => page === western)) {
    const beaten =
      telling.length >= 100 && score >= Math.max(convincing, (scores.get(western) ?? 0) + clearLead);
    return beaten ? best : western;
  }
  return score >= convincing && score >= (likely[1]?.[1] ?? 0) + clearLead ? best : undefined;
}
