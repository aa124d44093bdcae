import { pino } from 'pino';
import { afterAll, expect, test } from 'vitest';
import { newAccountSchema } from '../../protocol/accounts.js';
import { newGroupSchema } from '../../protocol/groups.js';
import { writeWav } from '../audio/wav.js';
import { startSpeech } from '../speech/start.js';
import { describeUpload } from '../store/prompts.js';
import type { Store } from '../store/store.js';
import { newInstallation, onBothDatabases, openForTest } from '../store/testing/databases.js';
import { systemClock as clock } from '../util/clock.js';
import { importMenu } from './import.js';
import { bakery, leaf } from './testing/samples.js';

const speech = startSpeech({}, { clock, log: pino({ enabled: false }) });
afterAll(() => speech.close());

const load = (store: Store, file: object) =>
  importMenu(Buffer.from(JSON.stringify(file)), undefined, { store, speech });

async function faultsOf(file: object, store?: Store) {
  const error = await load(store ?? (await openForTest(await newInstallation('SQLite'))), file).then(
    () => ({ errors: [] }),
    (error) => error,
  );
  return error.errors.map(({ name = '', path, message }) => `${name}|${path}|${message}`);
}

test('all that would go wrong in a call is reported at once, by node', { timeout: 30_000 }, async () => {
  const faults = await faultsOf(
    leaf('Top', {
      instruction: 'qwxzzy',
      pool: 'nowhere',
      wayOut: { action: { type: 'group', group: 'night' } },
      children: [
        leaf('Sales', {
          instruction: 'sales, Sales, two',
          key: '1',
          children: [leaf('Deeper', { instruction: 'sales' })],
        }),
        leaf('Twin', { instruction: 'SALES!', key: '1' }),
        leaf('Alike', { instruction: 'too' }),
        leaf('Repeat', { instruction: 'Again', key: '#' }),
        leaf('Stranger', { instruction: 'Zsofka' }),
        leaf('Known', { instruction: 'Zsolti', soundsLike: 'shawl tea' }),
        leaf('Russian', { message: 'Press one. Привет' }),
        { name: 'Касса', message: 'The till.' },
        leaf('Lost', { key: null, audio: 'gone', action: { type: 'group', group: 'day' } }),
        leaf('Both', { action: 'hang-up', children: [leaf('Below')], colour: 'red' }),
      ],
    }),
  );
  expect(faults).toEqual(
    [
      /^\|pool\|there is no pool with the id nowhere/,
      /^\|wayOut.action.group\|there is no ring group with the id night/,
      /^Twin\|key\|the key 1 is a duplicate: .* "Sales"/,
      /^Twin\|words.0.text\|the word "SALES!" is a duplicate: .* chooses the node "Sales"/,
      /^Alike\|words.0.text\|.* sounds like "two", which chooses the node "Sales"/,
      /^Repeat\|key\|.* "main"/,
      /^Repeat\|words.0.text\|the word "Again" .* works everywhere/,
      /^Stranger\|words.0.text\|the recogniser does not know the word "zsofka". Give words that "Zsofka" sounds like/,
      /^Russian\|message\|the voice cannot speak "Привет"/,
      /^Касса\|name\|the voice cannot speak "Касса"/,
      /^Lost\|words\|it has neither a word nor a key/,
      /^Lost\|action.group\|there is no ring group with the id day/,
      /^Lost\|audio\|there is no uploaded audio/,
      /^Both\|\|has the unknown field "colour"/,
      /^Both\|action\|a node has children or an action/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('a phrase may be blanks and punctuation alone, but only blanks that are filled', async () => {
  const phrases = { choice: '{word}: {key}.', again: 'Press {Key}.', noAnswer: '{name} is away.' };
  expect(await faultsOf(leaf('Top', { phrases }))).toEqual([
    '|phrases.again|nothing fills "{Key}" in this phrase. It can have "{key}"',
    '|phrases.noAnswer|nothing fills "{name}" in this phrase. It is spoken as it is',
  ]);
});

test('a menu may play no more audio than its export can carry', async () => {
  const store = await openForTest(await newInstallation('SQLite'));
  const children = [];
  for (const level of [1, 1, 2, 3]) {
    const { id } = await store.prompts.add(new Int16Array(8000 * 201).fill(level));
    children.push(leaf(`Song ${level}`, { audio: id }));
  }
  expect(await faultsOf(leaf('Top', { children }), store)).toEqual([
    expect.stringMatching(/^Song 3\|audio\|.* 600 seconds/),
  ]);
});

onBothDatabases((newStore) => {
  test(
    'nothing that is in use can be deleted, and nothing that is missing named',
    { timeout: 30_000 },
    async () => {
      const store = await newStore();
      await store.pools.add({ id: 'out', restSeconds: 0 });
      const group = await store.groups.add(newGroupSchema.parse({ name: 'Día & night', numbers: ['201'] }));
      const { menu } = await load(store, {
        ...bakery,
        pool: 'out',
        wayOut: { action: { type: 'group', group: group.id } },
      });
      const [first, second] = [await store.menus.add(menu), await store.menus.add(menu)];
      expect([group.id, first.id, second.id]).toEqual(['dia-night', 'backerei-muller', 'backerei-muller-2']);
      await expect(store.menus.add({ ...menu, id: first.id })).rejects.toThrow(/exists already/);
      await store.menus.remove(second.id);

      const login = newAccountSchema.parse({ username: '500', password: 'x', domain: 'pbx' });
      await expect(store.accounts.add({ ...login, menu: second.id })).rejects.toThrow(
        /^menu: there is no menu/,
      );
      await expect(store.sites.add('shop', { destinations: { a: 'group:none' } })).rejects.toThrow(
        /^destinations.a: there is no ring group/,
      );
      await expect(
        store.sites.update('default', () => ({ destinations: { b: 'menu:none' } })),
      ).rejects.toThrow(/^destinations.b: there is no menu/);
      const account = await store.accounts.add({ ...login, menu: first.id });
      await store.sites.add('shop', { destinations: { a: `group:${group.id}`, b: `menu:${first.id}` } });

      await expect(store.menus.remove(first.id)).rejects.toThrow(
        'used by the account 500 at pbx and the site shop.',
      );
      await expect(store.groups.remove(group.id)).rejects.toThrow(
        'used by the site shop and the menu "Bäckerei Müller".',
      );
      await expect(store.pools.remove('out')).rejects.toThrow('used by the menu "Bäckerei Müller".');
      await store.accounts.update(account.id, { menu: undefined });
      await store.sites.remove('shop');
      await store.menus.remove(first.id);
      await store.groups.remove(group.id);
      await store.pools.remove('out');
      expect([await store.menus.all(), await store.groups.all()]).toEqual([[], []]);
    },
  );

  test(
    'audio is stored with its menu, and forgotten once no menu plays it',
    { timeout: 30_000 },
    async () => {
      const store = await newStore();
      const sound = Int16Array.from({ length: 300_000 }, (_, index) => index * 7);
      const file = leaf('Top', {
        audio: 'hello',
        uploads: [{ id: 'hello', wav: writeWav(sound).toString('base64') }],
      });
      const { menu, enclosed } = await load(store, file);
      expect(await store.prompts.all()).toEqual([]);
      const { id, root } = await store.menus.add(menu, enclosed);
      const spare = await store.prompts.add(new Int16Array(80));

      await store.menus.forgetUploads(Date.now() - 60_000);
      expect(await store.prompts.all()).toContainEqual(spare);
      await store.menus.forgetUploads(Date.now() + 1);
      expect(await store.prompts.all()).toEqual([{ id: root.audio, seconds: 37.5 }]);
      expect(describeUpload(await store.prompts.get(root.audio))).toEqual(describeUpload(sound));
      await store.menus.remove(id);
      await store.menus.forgetUploads(Date.now() + 1);
      await expect(store.prompts.get(root.audio)).rejects.toThrow(/no uploaded audio/);
    },
  );
});
