/** From a file's bytes to plain values, whichever of the two forms it has. */
import iconv from 'iconv-lite';
import { menuBounds } from '../../../protocol/menus.js';
import { decode, type Decoded } from '../../import/table/decode.js';
import { FileError } from '../../import/table/table.js';
import { messageOf, RefusedError } from '../../util/errors.js';
import { parseXml } from './xml.js';

/** Of brackets and commas. `JSON.parse` holds up every call while it runs, so it gets no more than this. */
const maxJsonMarks = 200 * menuBounds.nodes;
/** Enough for a menu's audio in base64 with line breaks. Guessing a code page takes time for each line. */
const maxLines = 250_000;

const refusal = (message: string): RefusedError => new RefusedError(400, message);
const neither = (): RefusedError =>
  refusal('The file is neither JSON nor XML. A menu starts with "{" or "<".');
const lineAt = (text: string, index: number): number => text.slice(0, index).split(/\r\n?|\n/).length;

/** An editor leaves the declaration as it is when it saves in another encoding, so `decode` trusts the bytes first. */
function declaredEncoding(bytes: Buffer): string | undefined {
  const name = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  if (!name || /^(utf|ucs|unicode|(us-)?ascii)/i.test(name) || !iconv.encodingExists(name)) return undefined;
  // As browsers do: files with this label hold Windows' quotes and dashes.
  return /^(iso-?8859-1|latin-?1)$/i.test(name) ? 'windows-1252' : name;
}

function hasTooManyLines(bytes: Buffer, ending: string): boolean {
  let count = 0;
  for (let at = 0; count <= maxLines && (at = bytes.indexOf(ending, at) + 1) > 0;) count++;
  return count > maxLines;
}

function textOf(bytes: Buffer, encoding = declaredEncoding(bytes)): string {
  if (hasTooManyLines(bytes, '\n') || hasTooManyLines(bytes, '\r'))
    throw refusal(
      `The file has over ${maxLines.toLocaleString('en')} lines, far more than the ${menuBounds.nodes} nodes of a menu take.`,
    );
  const remedy = 'Save the file as UTF-8, or name its encoding, such as ?encoding=windows-1250.';
  let decoded: Decoded;
  try {
    decoded = decode(bytes, encoding);
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    // Its own remedies speak of spreadsheets.
    const line = /^Line \d+/.exec(error.message)?.[0];
    if (line) throw refusal(`${line} is not UTF-8. ${remedy}`);
    throw encoding && !iconv.encodingExists(encoding) ? refusal(error.message) : neither();
  }
  const { text } = decoded;
  // A few words of Korean or Chinese pass for KOI8, but for the box-drawing characters among them.
  const misread = decoded.encoding.includes('guessed') ? text.search(/[\u2500-\u259f]/) : -1;
  if (misread >= 0) throw refusal(`Line ${lineAt(text, misread)} is not UTF-8. ${remedy}`);
  const damaged = text.indexOf('\uFFFD');
  if (damaged < 0) return text;
  throw refusal(
    `Line ${lineAt(text, damaged)} has a letter that was lost in a change of encoding. Type it again.`,
  );
}

function countMarks(text: string): number {
  let marks = 0;
  let inString = false;
  for (let at = 0; at < text.length && marks <= maxJsonMarks; at++) {
    const char = text[at];
    if (char === '"') inString = !inString;
    else if (char === '\\') at++;
    else if (!inString && (char === ',' || char === '[' || char === '{')) marks++;
  }
  return marks;
}

function parseJson(text: string): unknown {
  if (countMarks(text) > maxJsonMarks)
    throw refusal(
      `The file holds far more than the ${menuBounds.nodes} nodes and ${menuBounds.levels} levels that a menu may have.`,
    );
  try {
    return JSON.parse(text);
  } catch (error) {
    const [, reason = messageOf(error), position] =
      /^(.*?)(?: in JSON)? at position (\d+)/s.exec(messageOf(error)) ?? [];
    const where = position ? ` at line ${lineAt(text, Number(position))}` : '';
    throw refusal(`The JSON cannot be read${where}: ${reason.replace(/\s+/g, ' ')}.`);
  }
}

/** `length` is that of the text. `encoding` counts only for a file that is not Unicode. */
export async function readDocument(
  bytes: Uint8Array,
  encoding?: string,
): Promise<{ document: unknown; length: number }> {
  const decoded = textOf(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), encoding);
  // A second byte-order mark comes of joining files, and a last Ctrl-Z of DOS.
  const text = decoded.replace(/^\uFEFF+/, '').slice(0, decoded.endsWith('\x1a') ? -1 : undefined);
  const first = /\S/.exec(text)?.[0];
  if (!first) throw refusal('The file is empty.');
  if (first === '<') return { document: await parseXml(text), length: text.length };
  if (first === '{' || first === '[') return { document: parseJson(text), length: text.length };
  throw neither();
}
