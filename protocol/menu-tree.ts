/** What follows from a menu's tree. The checks on saving, the calls and the console all go by this. */
import type { Menu, MenuKey, MenuNode, MenuSettings, Prompt } from './menus.js';

/** The words that work anywhere. */
export const commands = ['again', 'main'] as const;
export type Command = (typeof commands)[number];

/** A re-prompt speaks of "the main menu", so callers say that too. A child with these words comes first. */
export const commandWords: Record<Command, string[]> = { again: ['again'], main: ['main', 'main menu'] };

/** One way on from a node. */
export interface MenuChoice {
  node: MenuNode;
  key?: MenuKey;
  /** `text` is what to show, and `sound` what to listen for. */
  words: { text: string; sound: string }[];
}

const digitKeys: MenuKey[] = ['1', '2', '3', '4', '5', '6', '7', '8', '9', '0'];

/** A child with no key of its own gets that of its position, or else the first digit that is left. */
export function choicesOf({ keys }: Pick<MenuSettings, 'keys'>, { children }: MenuNode): MenuChoice[] {
  const taken = new Set([keys.again, keys.main, ...children.map(({ key }) => key)]);
  const take = (key: MenuKey | undefined): MenuKey | undefined => {
    if (!key || taken.has(key)) return undefined;
    taken.add(key);
    return key;
  };
  const byPosition = children.map(({ key }, index) => (key === undefined ? take(digitKeys[index]) : key));
  return children.map((node, index) => {
    const key = byPosition[index];
    return {
      node,
      key: key === undefined ? take(digitKeys.find((digit) => !taken.has(digit))) : (key ?? undefined),
      words: node.words.map(({ text, soundsLike }) => ({ text, sound: soundsLike ?? text })),
    };
  });
}

type Wording = Pick<MenuSettings, 'phrases'>;

function fill({ phrases }: Wording, phrase: string, { key = '', name = '', word = '' }): string {
  const values = { name, word, key: key === '*' ? phrases.star : key === '#' ? phrases.hash : key };
  return phrase.replace(/\{(name|key|word)\}/g, (_all, field: keyof typeof values) => values[field]);
}

/** What a re-prompt says of one choice. Its word is spoken as it sounds, and its name stands in if it has none. */
export function offerOf(menu: Wording, { node: { name }, key, words }: MenuChoice): string {
  const { choice, wordChoice } = menu.phrases;
  return fill(menu, key ? choice : wordChoice, { key, name, word: words[0]?.sound ?? name });
}

/** The sentences of the re-prompt at a node, which name its keys. The `miss` phrase is not among them. */
export function repromptOf(menu: Pick<Menu, 'keys' | 'phrases' | 'root'>, at: MenuNode): string[] {
  const { phrases, keys } = menu;
  return [
    ...choicesOf(menu, at).map((choice) => offerOf(menu, choice)),
    fill(menu, phrases.again, { key: keys.again }),
    at.id === menu.root.id ? '' : fill(menu, phrases.main, { key: keys.main }),
  ].filter(Boolean);
}

/** Each node before its children. */
export function nodesOf(root: MenuNode): MenuNode[] {
  return [root, ...root.children.flatMap(nodesOf)];
}

/** From the root down to the node with this id. Empty if there is none. */
export function pathTo(root: MenuNode, id: string): MenuNode[] {
  if (root.id === id) return [root];
  const rest = root.children.map((child) => pathTo(child, id)).find(({ length }) => length > 0);
  return rest ? [root, ...rest] : [];
}

/** Whatever has a prompt and may have an action: the nodes, and the way out. */
export function stepsOf({
  root,
  wayOut,
}: Pick<Menu, 'root' | 'wayOut'>): (Prompt & Pick<MenuNode, 'action'>)[] {
  return [...nodesOf(root), wayOut];
}

/** The ids of the uploads that it plays. */
export function uploadsOf(menu: Pick<Menu, 'root' | 'wayOut'>): string[] {
  return [...new Set(stepsOf(menu).flatMap(({ audio }) => audio ?? []))];
}

/** The ids of the ring groups that it rings. */
export function groupsOf(menu: Pick<Menu, 'root' | 'wayOut'>): string[] {
  return [...new Set(stepsOf(menu).flatMap(({ action }) => (action?.type === 'group' ? action.group : [])))];
}
