/** Reads the nodes of a document. It goes no further than a menu's bounds, however large the document is. */
import { idSchema } from '../../../protocol/common.js';
import {
  menuBounds,
  menuKeys,
  nodeFieldsSchema,
  type MenuNode,
  type MenuProblem,
} from '../../../protocol/menus.js';
import { freeId } from '../../../protocol/slug.js';
import { problemAt } from '../problems.js';
import {
  asFields,
  asNumber,
  asOptionalText,
  asText,
  isBlank,
  isFields,
  listOf,
  respelled,
  salvage,
  unwrapped,
  type Fields,
  type Readers,
} from './values.js';
import { textField } from './xml.js';

function asAction(value: unknown): unknown {
  return asFields(typeof value === 'string' && !isBlank(value) ? { type: value } : value, {
    type: (type) => (typeof type === 'string' ? type.trim().toLowerCase() : type),
    number: asOptionalText,
    group: asOptionalText,
    ringSeconds: asNumber,
    maxSeconds: asNumber,
  });
}

/** What a node and the way out have in common. */
export const stepReaders: Readers = {
  message: (text) => asText(text, '\n'),
  audio: asOptionalText,
  action: asAction,
};

/** "sales, shop" is two words. */
function asWords(value: unknown): unknown[] {
  const written = isFields(value) ? value : { text: value };
  const { [textField]: inner, ...rest } = written;
  const word = asFields({ text: inner, ...rest }, { text: asText, soundsLike: asOptionalText });
  if (!isFields(word) || Object.keys(word).length > 1 || !['string', 'undefined'].includes(typeof word.text))
    return [word];
  if (typeof word.text !== 'string') return Object.keys(word).length > 0 ? [word] : [];
  return word.text.split(',', 2 * menuBounds.words + 1).flatMap((text) => (isBlank(text) ? [] : { text }));
}

function asKey(value: unknown): unknown {
  const key = asOptionalText(value);
  return value === null || key === 'none' ? null : key;
}

const known = [...Object.keys(nodeFieldsSchema.shape), 'instruction', 'soundsLike', 'children'];
const nodeReaders: Readers = { ...stepReaders, name: asText, key: asKey };

export function readTree(top: Fields, problems: MenuProblem[]): MenuNode {
  const ids = new Set<string>();
  let full = false;

  function read(written: Fields, level: number, stranger: string): MenuNode {
    const {
      id: givenId,
      instruction,
      words: more,
      soundsLike,
      children,
      ...rest
    } = respelled(written, known);
    const fields = asFields(rest, nodeReaders) as Fields;
    const name = typeof fields.name === 'string' && fields.name ? fields.name.slice(0, 200) : stranger;
    // Nothing refers to a node by its id, so a copied node simply gets another.
    const wanted = idSchema.safeParse(asText(givenId)).data;
    const id = wanted && !ids.has(wanted) ? wanted : freeId(name, 'node', ids);
    ids.add(id);
    const report = (path: string, message: string): void =>
      void problems.push(problemAt({ id, name }, path, message));

    const entries = [...listOf(instruction), ...listOf(unwrapped(more, 'word'))];
    const words = entries.slice(0, 2 * menuBounds.words).flatMap(asWords);
    const [first] = words;
    if (!isBlank(soundsLike))
      words[0] = { ...(isFields(first) ? first : { text: name }), soundsLike: asText(soundsLike) };
    // Whoever writes the instruction "2" has told callers to press 2.
    const pressed = menuKeys.find((key) => key === asText(instruction));
    if (pressed && fields.key === undefined) fields.key = pressed;
    if (pressed === '*' || pressed === '#') words.shift();
    const node = {
      ...salvage(nodeFieldsSchema, { ...fields, id, words }, { id, name: '?' }, report),
      name,
      children: [] as MenuNode[],
    };

    const below = listOf(unwrapped(children, 'node', 'child'));
    if (below.length > menuBounds.children)
      report('children', `there are ${below.length}, and a node may have ${menuBounds.children}`);
    if (below.length > 0 && level >= menuBounds.levels) {
      report(
        'children',
        `they would be at level ${level + 1}, and a menu may have ${menuBounds.levels} levels`,
      );
      return node;
    }
    for (const [index, entry] of below.slice(0, menuBounds.children).entries()) {
      const child = unwrapped(entry, 'node');
      if (ids.size >= menuBounds.nodes) {
        if (!full)
          report('children', `they take the menu past the ${menuBounds.nodes} nodes that it may have`);
        full = true;
      } else if (isFields(child))
        node.children.push(read(child, level + 1, `child ${index + 1} of ${name.slice(0, 60)}`));
      else report('children', `entry ${index + 1} is no node with a name and a message`);
    }
    return node;
  }

  return read(top, 1, 'the root');
}
