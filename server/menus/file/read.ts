import { stepsOf } from '../../../protocol/menu-tree.js';
import { menuBounds, menuSettingsSchema, type Menu, type MenuProblem } from '../../../protocol/menus.js';
import { readWav, WavError } from '../../audio/wav.js';
import type { Enclosed } from '../../store/menus.js';
import { describeUpload } from '../../store/prompts.js';
import { RefusedError } from '../../util/errors.js';
import { problemAt, quoted } from '../problems.js';
import { readDocument } from './document.js';
import { readTree, stepReaders } from './tree.js';
import {
  asFields,
  asNumber,
  asOptionalText,
  asText,
  isFields,
  listOf,
  respelled,
  salvage,
  unwrapped,
  type Fields,
  type Readers,
  type Report,
} from './values.js';
import { textField } from './xml.js';

export interface MenuFile {
  /** With stand-ins for whatever `problems` names. */
  menu: Omit<Menu, 'id'>;
  enclosed: Enclosed;
  problems: MenuProblem[];
}

/** Besides enclosed audio. It is twice what the messages of the largest menu come to. */
const maxTextLength = 2 * menuBounds.nodes * menuBounds.messageLength;

const defaults = menuSettingsSchema.parse({ name: 'Menu' });
const each = (fields: object, reader: (value: unknown) => unknown) => (value: unknown) =>
  asFields(value, Object.fromEntries(Object.keys(fields).map((name) => [name, reader])));

const settingsReaders: Readers = {
  name: asText,
  pool: asOptionalText,
  allowedNumbers: (list) =>
    listOf(unwrapped(list, 'pattern'))
      .slice(0, 1001)
      .map((pattern) => asText(pattern)),
  limits: each(defaults.limits, asNumber),
  keys: each(defaults.keys, asOptionalText),
  silenceSeconds: asNumber,
  wayOut: (step) => asFields(step, stepReaders),
  phrases: each(defaults.phrases, asText),
};

/** A document is the root node, with the menu's settings in it, or a menu with a `root`, as the API shows one. */
function partsOf(document: unknown): { root: Fields; settings: Fields; uploads: unknown[] } {
  const only = Array.isArray(document) && document.length === 1 ? (document[0] as unknown) : document;
  const top = unwrapped(unwrapped(only, 'menu', 'root'), 'node');
  const noMenu = (): RefusedError =>
    new RefusedError(
      400,
      'The file holds no menu. It needs one root node, with a name, a message and children.',
    );
  if (!isFields(top)) throw noMenu();
  const { root, node, settings, uploads, ...rest } = respelled(top, [
    'root',
    'node',
    'settings',
    'uploads',
    ...Object.keys(settingsReaders),
  ]);
  const given = asFields(settings, {}) ?? {};
  if (!isFields(given)) throw new RefusedError(400, 'settings: must be one set of fields.');
  const parts = { uploads: listOf(unwrapped(uploads, 'upload')) };
  if (
    root !== undefined ||
    (node !== undefined && rest.children === undefined && rest.message === undefined)
  ) {
    const tree = unwrapped(root ?? node, 'node');
    if (!isFields(tree)) throw noMenu();
    const { id: _id, ...outer } = rest;
    return { ...parts, root: tree, settings: { ...outer, ...given } };
  }
  const isSetting = ([name]: [string, unknown]): boolean =>
    name !== 'name' && Object.hasOwn(settingsReaders, name);
  const entries = Object.entries(node === undefined ? rest : { ...rest, node });
  return {
    ...parts,
    root: Object.fromEntries(entries.filter((entry) => !isSetting(entry))),
    settings: { ...Object.fromEntries(entries.filter(isSetting)), ...given },
  };
}

function encodedUploads(uploads: unknown[], report: Report): Map<string, string> {
  const encoded = new Map<string, string>();
  for (const [index, upload] of uploads.slice(0, menuBounds.nodes + 1).entries()) {
    const { id, [textField]: text, wav = text } = isFields(upload) ? upload : ({} as Fields);
    if (typeof id === 'string' && typeof wav === 'string') encoded.set(id, wav);
    else report('uploads', `entry ${index + 1} needs an id, and a WAV in base64`);
  }
  return encoded;
}

/** Decodes the audio that the menu plays, and points the menu at the ids that it will be stored under. */
async function enclose(
  menu: MenuFile['menu'],
  encoded: Map<string, string>,
  report: Report,
): Promise<Enclosed> {
  const enclosed = new Map<string, Int16Array>();
  const steps = stepsOf(menu).map((step) => ({ step, written: step.audio }));
  let seconds = 0;
  for (const [name, base64] of encoded) {
    const players = steps.filter(({ written }) => written === name);
    if (players.length === 0) continue;
    let id: string | undefined;
    try {
      // Past the total, the menu is refused anyway.
      if (seconds <= menuBounds.totalAudioSeconds) {
        const pcm = await readWav(Buffer.from(base64, 'base64'), { maxSeconds: menuBounds.audioSeconds });
        const upload = describeUpload(pcm);
        if (!enclosed.has(upload.id)) seconds += upload.seconds;
        enclosed.set((id = upload.id), pcm);
      }
    } catch (error) {
      if (!(error instanceof WavError)) throw error;
      report('uploads', `${quoted(name)}: ${error.message.replace(/\.$/, '')}`);
    }
    for (const { step } of players) step.audio = id;
  }
  return enclosed;
}

/** Reads JSON or XML. Rejects if the file is no menu at all; the faults of one that is are in `problems`. */
export async function readMenuFile(bytes: Uint8Array, encoding?: string): Promise<MenuFile> {
  const { document, length } = await readDocument(bytes, encoding);
  const problems: MenuProblem[] = [];
  const report: Report = (path, message) => void problems.push(problemAt(undefined, path, message));
  const parts = partsOf(document);
  const encoded = encodedUploads(parts.uploads, report);
  if ([...encoded.values()].reduce((rest, base64) => rest - base64.length, length) > maxTextLength)
    throw new RefusedError(
      400,
      `The file has more text than ${menuBounds.nodes} nodes with messages of ${menuBounds.messageLength} characters can hold.`,
    );

  const root = readTree(parts.root, problems);
  const settings = asFields(parts.settings, settingsReaders) as Fields;
  // A faulty name of the root has been reported already.
  const name = menuSettingsSchema.shape.name.safeParse(root.name).data ?? defaults.name;
  const menu = { ...salvage(menuSettingsSchema, { name, ...settings }, { name }, report), root };
  return { menu, enclosed: await enclose(menu, encoded, report), problems };
}
