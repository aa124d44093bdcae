/** What would go wrong in a call, found on saving. */
import { choicesOf, commands, nodesOf, offerOf, type MenuChoice } from '../../protocol/menu-tree.js';
import { menuBounds, type Menu, type MenuNode, type MenuProblem, type Prompt } from '../../protocol/menus.js';
import type { Recogniser, Voice } from '../speech/speech.js';
import { listed, problemAt, quoted } from './problems.js';

type Draft = Omit<Menu, 'id'>;

const blank = /\{[^{}]*\}/g;
const blanksOfPhrase: Partial<Record<string, string[]>> = {
  choice: ['{word}', '{name}', '{key}'],
  wordChoice: ['{word}', '{name}'],
  again: ['{key}'],
  main: ['{key}'],
};

export interface Surroundings {
  voice: Pick<Voice, 'unspeakable'>;
  recogniser: Pick<Recogniser, 'unknownWords' | 'homophones'>;
  pools: ReadonlySet<string>;
  groups: ReadonlySet<string>;
  /** The seconds of each upload, by its id. */
  uploads: ReadonlyMap<string, number>;
}

function* checkShape(menu: Draft): Generator<MenuProblem> {
  const { keys, root } = menu;
  if (keys.again === keys.main)
    yield problemAt(undefined, 'keys.main', `the key ${keys.main} is that of "again" too`);
  if (root.action?.type === 'back') yield problemAt(root, 'action', 'the root has nowhere to go back to');
  for (const parent of nodesOf(root)) {
    if (parent.action && parent.children.length > 0)
      yield problemAt(parent, 'action', 'a node has children or an action, not both');
    const owners = new Map<string, string>(commands.map((command) => [keys[command], quoted(command)]));
    for (const { node, key, words } of choicesOf(menu, parent)) {
      const owner = key && owners.get(key);
      if (owner) yield problemAt(node, 'key', `the key ${key} is a duplicate: it is that of ${owner} too`);
      else if (key) owners.set(key, `the node ${quoted(node.name)}`);
      else if (words.length === 0)
        yield problemAt(node, 'words', 'it has neither a word nor a key, so no caller can choose it');
    }
  }
}

async function checkWords(menu: Draft, { recogniser }: Surroundings): Promise<MenuProblem[]> {
  const families = nodesOf(menu.root).map((node) => choicesOf(menu, node));
  const sounds = [...new Set(families.flat().flatMap(({ words }) => words.map(({ sound }) => sound)))];
  // A menu of keys alone need not start the recogniser.
  if (sounds.length === 0) return [];
  const unknown = new Map<string, string[]>();
  if ((await recogniser.unknownWords(sounds)).length > 0)
    for (const sound of sounds) unknown.set(sound, await recogniser.unknownWords([sound]));
  const alike = await recogniser.homophones([...new Set([...commands, ...sounds])]);
  const firstAlike = new Map(alike.flatMap((group) => group.map((sound) => [sound, group[0]] as const)));
  const identity = (sound: string): string => firstAlike.get(sound) ?? sound;

  function* checkFamily(choices: MenuChoice[]): Generator<MenuProblem> {
    const owners = new Map<string, { text: string; node?: MenuNode }>(
      commands.map((text) => [identity(text), { text }]),
    );
    for (const { node, words } of choices) {
      for (const [index, { text, sound }] of words.entries()) {
        const path = `words.${index}.${sound === text ? 'text' : 'soundsLike'}`;
        const strange = unknown.get(sound) ?? [];
        if (strange.length > 0) {
          const remedy =
            sound === text ? `Give words that ${quoted(text)} sounds like` : 'Use ordinary English words';
          yield problemAt(node, path, `the recogniser does not know the word ${listed(strange)}. ${remedy}`);
        }
        const owner = owners.get(identity(sound));
        if (!owner) owners.set(identity(sound), { text, node });
        else if (owner.node !== node) {
          const same =
            owner.text.toLowerCase() === text.toLowerCase()
              ? 'it'
              : `it sounds like ${quoted(owner.text)}, which`;
          const effect = owner.node
            ? `chooses the node ${quoted(owner.node.name)}`
            : 'works everywhere in a menu';
          yield problemAt(node, path, `the word ${quoted(text)} is a duplicate: ${same} ${effect}`);
        }
      }
    }
  }
  return families.flatMap((choices) => [...checkFamily(choices)]);
}

function* checkTexts(menu: Draft, { voice }: Surroundings): Generator<MenuProblem> {
  function* check(
    node: MenuNode | undefined,
    path: string,
    text: string,
    remedy: string,
  ): Generator<MenuProblem> {
    const words = voice.unspeakable(text);
    if (words.length > 0) yield problemAt(node, path, `the voice cannot speak ${listed(words)}. ${remedy}`);
  }
  const otherVoice = 'set a voice command for this language';
  const spoken = ({ message, audio }: Prompt): string => (audio ? '' : message);
  for (const node of nodesOf(menu.root)) {
    yield* check(node, 'message', spoken(node), `Reword it, upload a WAV, or ${otherVoice}`);
    for (const choice of choicesOf(menu, node)) {
      const { name } = choice.node;
      if (offerOf(menu, choice).includes(name))
        yield* check(
          choice.node,
          'name',
          name,
          `The re-prompt says this name. Give the node a word, or ${otherVoice}`,
        );
    }
  }
  yield* check(undefined, 'wayOut.message', spoken(menu.wayOut), `Reword it, upload a WAV, or ${otherVoice}`);
  // A blank will be a word, so "{word}: {key}" is more than its punctuation.
  for (const [name, phrase] of Object.entries(menu.phrases))
    yield* check(
      undefined,
      `phrases.${name}`,
      phrase.replace(blank, ' word '),
      `Reword it, or ${otherVoice}`,
    );
}

function* checkBlanks({ phrases }: Draft): Generator<MenuProblem> {
  for (const [name, phrase] of Object.entries(phrases)) {
    const filled = blanksOfPhrase[name] ?? [];
    const others = phrase.match(blank)?.filter((found) => !filled.includes(found)) ?? [];
    const remedy = filled.length > 0 ? `It can have ${listed(filled)}` : 'It is spoken as it is';
    if (others.length > 0)
      yield problemAt(
        undefined,
        `phrases.${name}`,
        `nothing fills ${listed(others)} in this phrase. ${remedy}`,
      );
  }
}

function* checkReferences(menu: Draft, { pools, groups, uploads }: Surroundings): Generator<MenuProblem> {
  if (!pools.has(menu.pool)) yield problemAt(undefined, 'pool', `there is no pool with the id ${menu.pool}`);
  const steps = [
    ...nodesOf(menu.root).map((node) => ({ step: node, node, at: '' })),
    { step: menu.wayOut, node: undefined, at: 'wayOut.' },
  ];
  const { totalAudioSeconds } = menuBounds;
  const counted = new Set<string>();
  let total = 0;
  for (const {
    step: { action, audio },
    node,
    at,
  } of steps) {
    if (action?.type === 'group' && !groups.has(action.group))
      yield problemAt(node, `${at}action.group`, `there is no ring group with the id ${action.group}`);
    if (!audio) continue;
    const seconds = uploads.get(audio);
    if (seconds === undefined)
      yield problemAt(node, `${at}audio`, `there is no uploaded audio with the id ${audio}. Upload it again`);
    else if (!counted.has(audio) && total <= totalAudioSeconds && (total += seconds) > totalAudioSeconds)
      yield problemAt(
        node,
        `${at}audio`,
        `it takes the menu past the ${totalAudioSeconds} seconds of uploaded audio that it may have`,
      );
    counted.add(audio);
  }
}

export async function checkMenu(menu: Draft, surroundings: Surroundings): Promise<MenuProblem[]> {
  return [
    ...checkShape(menu),
    ...(await checkWords(menu, surroundings)),
    ...checkTexts(menu, surroundings),
    ...checkBlanks(menu),
    ...checkReferences(menu, surroundings),
  ];
}
