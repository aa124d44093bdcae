/** A menu as a file that `readMenuFile` reads back whole: its root node, with the settings and the audio in it. */
import type { Menu, MenuAction, MenuFormat, MenuNode } from '../../../protocol/menus.js';
import { writeWav } from '../../audio/wav.js';
import type { Enclosed } from '../../store/menus.js';
import { textField, xmlElement } from './xml.js';

const unlessEmpty = <Item>(items: Item[]): Item[] | undefined => (items.length > 0 ? items : undefined);

/** A lone instruction that is a digit would be read as the key too, so that word goes under another name. */
const wordsField = ({ words }: MenuNode): string =>
  words.length === 1 && /^[\d*#]$/.test(words[0]?.text ?? '') ? 'words' : 'instruction';

function jsonNode(node: MenuNode): object {
  const { id, name, message, audio, key, action, children } = node;
  const words = node.words.map((word) => (word.soundsLike ? word : word.text));
  return {
    id,
    name,
    message,
    audio,
    [wordsField(node)]: words.length > 1 ? words : words[0],
    key,
    action,
    children: children.map(jsonNode),
  };
}

const xmlAction = (action?: MenuAction): object | undefined =>
  action && Object.fromEntries(Object.entries(action).map(([name, value]) => [`@${name}`, value]));

function xmlNode(node: MenuNode): object {
  const { id, name, message, audio, key, action, children } = node;
  return {
    '@id': id,
    name,
    message,
    audio,
    [wordsField(node)]: node.words.map(({ text, soundsLike }) => ({
      '@soundsLike': soundsLike,
      [textField]: text,
    })),
    key: key === null ? 'none' : key,
    action: xmlAction(action),
    children: { node: children.map(xmlNode) },
  };
}

export function writeMenuFile(
  { root, ...settings }: Omit<Menu, 'id'>,
  audio: Enclosed,
  format: MenuFormat,
): string {
  const uploads = unlessEmpty([...audio].map(([id, pcm]) => ({ id, wav: writeWav(pcm).toString('base64') })));
  if (format === 'json') return `${JSON.stringify({ ...jsonNode(root), settings, uploads }, null, 2)}\n`;
  const { allowedNumbers, wayOut } = settings;
  const top = {
    ...xmlNode(root),
    settings: {
      ...settings,
      allowedNumbers: { pattern: allowedNumbers },
      wayOut: { ...wayOut, action: xmlAction(wayOut.action) },
    },
    uploads: uploads && { upload: uploads.map(({ id, wav }) => ({ '@id': id, [textField]: wav })) },
  };
  return `<?xml version="1.0" encoding="utf-8"?>\n${xmlElement('node', top)}`;
}
