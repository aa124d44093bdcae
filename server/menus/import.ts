import { nodesOf } from '../../protocol/menu-tree.js';
import type { MenuProblem } from '../../protocol/menus.js';
import type { Speech } from '../speech/speech.js';
import { describeUpload } from '../store/prompts.js';
import type { Store } from '../store/store.js';
import { checkMenu } from './check.js';
import { readMenuFile, type MenuFile } from './file/read.js';
import { MenuError } from './problems.js';

/** Reads and checks a menu's file, and stores nothing. Rejects with all of its faults, in the order of the tree. */
export async function importMenu(
  bytes: Uint8Array,
  encoding: string | undefined,
  { store, speech }: { store: Pick<Store, 'pools' | 'groups' | 'prompts'>; speech: Speech },
): Promise<Omit<MenuFile, 'problems'>> {
  const { menu, enclosed, problems } = await readMenuFile(bytes, encoding);
  const idsOf = (records: { id: string }[]): Set<string> => new Set(records.map(({ id }) => id));
  const uploads = [...(await store.prompts.all()), ...[...enclosed.values()].map(describeUpload)];
  const found = await checkMenu(menu, {
    ...speech,
    pools: idsOf(await store.pools.all()),
    groups: idsOf(await store.groups.all()),
    uploads: new Map(uploads.map(({ id, seconds }) => [id, seconds])),
  });
  if (problems.length + found.length === 0) return { menu, enclosed };
  const places = new Map<string | undefined, number>(nodesOf(menu.root).map(({ id }, index) => [id, index]));
  const placeOf = ({ node }: MenuProblem): number => places.get(node) ?? -1;
  throw new MenuError([...problems, ...found].sort((a, b) => placeOf(a) - placeOf(b)));
}
