/** XML as the plain values that JSON would give, and back. */
import { setImmediate as breathe } from 'node:timers/promises';
import sax from 'sax';
import { menuBounds } from '../../../protocol/menus.js';
import { RefusedError } from '../../util/errors.js';
import { quoted } from '../problems.js';

/** Holds the text of an element that also has attributes or elements. */
export const textField = '#text';

const sliceLength = 32 * 1024;
/** Both are well past any menu within its bounds, whose faults can then be reported together. */
const maxElements = 50 * menuBounds.nodes;
const maxDepth = 10 * menuBounds.levels;
/** XML 1.0, section 4.6. No other entity is known, whatever a DOCTYPE declares. */
const predefined = { lt: '<', gt: '>', amp: '&', apos: "'", quot: '"' };

interface Element {
  name: string;
  text: string;
  fields: Map<string, unknown[]>;
}

function add({ fields }: Element, name: string, value: unknown): void {
  if (!fields.get(name)?.push(value)) fields.set(name, [value]);
}

function valueOf({ text, fields }: Element): unknown {
  if (fields.size === 0) return text;
  const entries = [...fields].map(([name, values]) => [name, values.length > 1 ? values : values[0]]);
  return Object.fromEntries(text.trim() ? [...entries, [textField, text]] : entries);
}

function reasonOf(error: Error, entity: string): string {
  const [reason = ''] = error.message.split('\n');
  if (reason === 'Invalid character entity')
    return `the entity ${quoted(`&${entity};`)} is not expanded. Write the text itself`;
  if (reason.includes('entity name')) return 'write "&" as "&amp;"';
  if (/^(Unclosed root tag|Unexpected end)$/.test(reason)) return 'the file ends before its last closing tag';
  if (reason === 'Unexpected close tag') return 'the closing tag does not match the last opening tag';
  return reason
    .slice(0, 100)
    .replace(/^./, (first) => first.toLowerCase())
    .replace(/\.$/, '');
}

/** An attribute and an element are the same, and a repeated one makes a list. Calls are served between slices. */
export async function parseXml(text: string): Promise<unknown> {
  const top: Element = { name: '', text: '', fields: new Map() };
  const open: Element[] = [];
  const current = (): Element => open.at(-1) ?? top;
  let elements = 0;
  const parser = sax.parser(true);
  const refuse = (why: string): never => {
    throw new RefusedError(400, `The XML cannot be read at line ${parser.line + 1}: ${why}.`);
  };
  const pastBounds = (what: string): never => {
    const name = open
      .map(({ fields }) => fields.get('name')?.[0])
      .findLast((name) => typeof name === 'string');
    return refuse(`${what}${name ? `, under the node ${quoted(name)}` : ''}`);
  };

  parser.ENTITIES = Object.assign(Object.create(null) as object, predefined);
  parser.onerror = (error) => refuse(reasonOf(error, parser.entity));
  parser.onopentag = ({ name, attributes }) => {
    if (open.length === 0 && elements > 0) refuse('there is a second top element, and a menu has one root');
    const given = Object.entries(attributes).filter(([key]) => !/^(xmlns$|xmlns:|xml:|xsi:)/.test(key));
    elements += 1 + given.length;
    if (elements > maxElements) pastBounds(`the menu has far more than ${menuBounds.nodes} nodes`);
    if (open.length >= maxDepth) pastBounds(`the menu has far more than ${menuBounds.levels} levels`);
    const fields = new Map(given.map(([key, value]) => [key, [value]]));
    open.push({ name: name.replace(/^.*:/, ''), text: '', fields });
  };
  parser.onclosetag = () => {
    const element = open.pop();
    if (element) add(current(), element.name, valueOf(element));
  };
  parser.ontext = parser.oncdata = (part) => void (current().text += part);

  for (let at = 0; at < text.length; at += sliceLength) {
    parser.write(text.slice(at, at + sliceLength));
    await breathe();
  }
  if (elements === 0) refuse('it has no element');
  parser.close();
  return valueOf(top);
}

const escapes = Object.fromEntries(Object.entries(predefined).map(([name, char]) => [char, `&${name};`]));

/** Writes `value` as `parseXml` reads it. A field whose name starts with "@" becomes an attribute. */
export function xmlElement(name: string, value: unknown, indent = ''): string {
  if (value === undefined) return '';
  if (Array.isArray(value)) return value.map((item) => xmlElement(name, item, indent)).join('');
  const escaped = (text: unknown, special: RegExp): string =>
    String(text).replace(special, (char) => escapes[char] ?? char);
  const fields: [string, unknown][] =
    typeof value === 'object' && value ? Object.entries(value) : [[textField, value]];
  let [start, text, inner] = [name, '', ''];
  for (const [field, part] of fields) {
    if (part === undefined) continue;
    if (field === textField) text = escaped(part, /[<>&]/g);
    else if (field.startsWith('@')) start += ` ${field.slice(1)}="${escaped(part, /[<>&"]/g)}"`;
    else inner += xmlElement(field, part, `${indent}  `);
  }
  const content = inner ? `\n${inner}${indent}` : text;
  return content ? `${indent}<${start}>${content}</${name}>\n` : `${indent}<${start}/>\n`;
}
