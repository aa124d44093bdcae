import { readFileSync } from 'node:fs';
import { pitchOf, tone } from '../../server/audio/testing/tones.js';
import { readWav, writeWav } from '../../server/audio/wav.js';
import { bakery, leaf, plainXml } from '../../server/menus/testing/samples.js';
import { projectRoot, type Gateway } from '../lab/gateway.js';
import { expect, test } from '../lab/index.js';
import { contains } from '../lab/speech.js';

/** Under a content type that says nothing of the bytes, as `curl --data-binary` sends it. */
async function send(gateway: Gateway, method: string, path: string, body: string | Buffer) {
  const headers = {
    Authorization: `Bearer ${gateway.token}`,
    'Content-Type': 'application/x-www-form-urlencoded',
  };
  const response = await fetch(`${gateway.url}/api/v1${path}`, { method, headers, body });
  return { status: response.status, body: await response.json() };
}

const bytesOf = async (response: Promise<Response>) => Buffer.from(await (await response).arrayBuffer());

test('a menu is imported, changed, exported whole, and kept while it is in use @once', async ({
  gateway,
}) => {
  const added = await send(
    gateway,
    'POST',
    '/menus?id=bakery',
    Buffer.from(`\uFEFF${plainXml(bakery)}`, 'utf16le'),
  );
  expect(added).toMatchObject({ status: 201, body: { id: 'bakery', name: bakery.name } });
  expect(await gateway.api('POST', '/menus?dryRun=true', bakery)).toEqual({ ...added.body, id: '' });
  expect(await gateway.list('/menus')).toContainEqual({
    id: 'bakery',
    name: bakery.name,
    pool: 'default',
    nodes: 5,
  });

  expect(await send(gateway, 'POST', '/prompts', 'ID3 and so on')).toMatchObject({
    status: 400,
    body: { detail: expect.stringContaining('MP3') },
  });
  const { body: upload } = await send(gateway, 'POST', '/prompts', writeWav(tone(700, 4000)));
  expect(upload.seconds).toBe(0.5);
  expect(pitchOf(await readWav(await bytesOf(gateway.request('GET', `/prompts/${upload.id}`))))).toBe(700);
  const preview = await bytesOf(gateway.request('POST', '/prompts/preview', { message: bakery.message }));
  expect(await contains(await readWav(preview), bakery.message)).toBe(true);

  const menu = structuredClone(added.body);
  menu.root.children.push(
    leaf('Baker', { instruction: 'Zsofka', audio: upload.id, action: { type: 'group', group: 'ovens' } }),
    leaf('Late', { instruction: 'hours' }),
  );
  const mistyped = await gateway.request('PUT', '/menus/bakery?dry_run=true', menu);
  expect((await mistyped.json()).detail).toContain('unknown field "dry_run"');
  const refused = await send(gateway, 'PUT', '/menus/bakery', JSON.stringify(menu));
  expect(refused.status).toBe(400);
  expect(refused.body.detail).toMatch(
    /^Node "Baker".*zsofka.*; Node "Baker".*ovens; Node "Late".*"hours" is a duplicate/,
  );
  expect(refused.body.errors.map(({ node, path }) => `${node} ${path}`)).toEqual([
    'baker words.0.text',
    'baker action.group',
    'late words.0.text',
  ]);
  expect(await gateway.api('GET', '/menus/bakery')).toEqual(added.body);

  await gateway.api('POST', '/groups', { name: 'Ovens', numbers: ['2 001'] });
  expect(await gateway.api('PATCH', '/groups/ovens', { strategy: 'in-turn' })).toEqual({
    id: 'ovens',
    name: 'Ovens',
    numbers: ['2001'],
    strategy: 'in-turn',
    ringSeconds: 20,
  });
  menu.root.children.pop();
  menu.root.children.at(-1).soundsLike = 'show car';
  const saved = await gateway.api('PUT', '/menus/bakery', menu);
  for (const format of ['json', 'xml']) {
    const file = await bytesOf(gateway.request('GET', `/menus/bakery/export?format=${format}`));
    expect(file.toString()).toContain(writeWav(tone(700, 4000)).toString('base64'));
    const { body: copy } = await send(gateway, 'POST', '/menus', file);
    expect({ ...copy, id: 'bakery' }).toEqual(saved);
    await gateway.api('DELETE', `/menus/${copy.id}`);
  }

  await expect(gateway.addSite({ destinations: { shop: 'menu:butcher' } })).rejects.toThrow(
    /400.*no menu with the id butcher/,
  );
  const site = await gateway.addSite({ destinations: { shop: 'menu:bakery' } });
  await expect(gateway.api('DELETE', '/menus/bakery')).rejects.toThrow(new RegExp(`409.*the site ${site}`));
  await expect(gateway.api('DELETE', '/groups/ovens')).rejects.toThrow(/409.*Bäckerei Müller/);
  for (const path of [`/sites/${site}`, '/menus/bakery', '/groups/ovens']) await gateway.api('DELETE', path);
  const actions = (await gateway.list('/audit')).map(({ action }) => action);
  expect(actions).toContain('Replace a menu');
  expect(actions.join()).not.toContain('Hear');

  const { components } = await gateway.api('GET', '/openapi.json');
  expect(components.schemas.MenuNode.properties.children.items).toEqual({
    $ref: '#/components/schemas/MenuNode',
  });
});

test('the examples in the manual are accepted @once', async ({ gateway }) => {
  const examples = [
    ...readFileSync(`${projectRoot}docs/menus.md`, 'utf8').matchAll(/```(?:xml|json)\n(.*?)```/gs),
  ];
  expect(examples).toHaveLength(2);
  await gateway.api('POST', '/groups', { id: 'sales', name: 'Sales team', numbers: ['201', '202'] });
  const menus = [];
  for (const [, text] of examples) menus.push(await send(gateway, 'POST', '/menus?dryRun=true', text));
  expect(menus[0]).toMatchObject({ status: 201 });
  expect(menus[1]).toEqual(menus[0]);
  await gateway.api('DELETE', '/groups/sales');
});
