/** Makes the fixture of this version's format, through the API and real calls. See docs/testing.md. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import Sqlite from 'libsql';
import { writeWav } from '../../server/audio/wav.js';
import { backUp } from '../../server/store/backup.js';
import { liveCall } from '../faults/rig.js';
import type { Gateway } from '../lab/gateway.js';
import { expect, test, until } from '../lab/index.js';
import type { Lab } from '../lab/lab.js';
import { makeFolder } from '../lab/program.js';
import { adminPassword, answerTo, fixtureFolder, secretKey, settingsFor } from './fixture.js';

/** Another checkout's `ringdown`, for a format that is no longer the newest. */
const command = process.env.FIXTURE_FROM ? [process.execPath, process.env.FIXTURE_FROM] : undefined;
const notStored = /overview|status|statistics|gateways|events|openapi|leases|check|progress|export/;

async function post(gateway: Gateway, path: string, body: string | Buffer) {
  const headers = {
    Authorization: `Bearer ${gateway.token}`,
    Origin: gateway.url,
    'Content-Type': 'application/json',
  };
  const response = await fetch(gateway.url + path, { method: 'POST', headers, body });
  expect(response.ok, `${path}: ${await response.clone().text()}`).toBe(true);
  return response;
}

async function addSettings({ gateway }: Lab) {
  const code = /#setup=(\S+)/.exec(gateway.banner)![1];
  const session = await post(gateway, '/admin/setup', JSON.stringify({ code, password: adminPassword }));
  await gateway.api('PATCH', '/settings', { retentionDays: 365, guideDone: true });
  await gateway.api('POST', '/pools', { id: 'sales', restSeconds: 30 });
  await gateway.addAccount({
    ...{ username: 'trunk', authUsername: 'acme', password: 'pässword "1"', displayName: 'Zoë' },
    ...{ domain: 'pbx.invalid:5061', proxy: 'edge.invalid', transport: 'tls', register: 'leased' },
    ...{ pool: 'sales', codec: 'opus', srtp: true, maxCalls: 4, enabled: false },
  });
  await gateway.api('POST', '/sites', {
    ...{ id: 'shop', name: 'The shop', pool: 'sales', origins: ['https://shop.example'] },
    ...{ allowedNumbers: ['+3630.'], destinations: { sales: '2001' }, requireToken: true },
    look: { label: 'Hívjon', color: '#123456' },
  });
  await gateway.api('POST', '/webhooks', {
    url: 'http://hooks.invalid/calls',
    events: ['callback.requested'],
  });
  await post(gateway, '/widget/sites/default/callbacks', '{"number": "+36301234567", "reason": "no-line"}');
  return {
    cookie: session.headers.getSetCookie()[0].split(';')[0],
    apiToken: (await gateway.api('POST', '/tokens', { name: 'Reports' })).secret,
    siteSecret: (await gateway.api('POST', '/sites/shop/token-secret')).secret,
  };
}

/** Leaves a campaign's call under way, as a crash would. Gives the id of an uploaded prompt. */
async function addMenusAndCampaigns(lab: Lab) {
  const { gateway } = lab;
  const beep = writeWav(Int16Array.from({ length: 1600 }, (_, i) => (i % 8 < 4 ? 4000 : -4000)));
  const { id: audio } = await (await post(gateway, '/api/v1/prompts', beep)).json();
  await gateway.api('POST', '/groups', {
    id: 'desk',
    name: 'Desk',
    numbers: ['2001', '2002'],
    strategy: 'in-turn',
  });
  const children = [
    { id: 'desk', name: 'Desk', words: [{ text: 'desk' }], action: { type: 'group', group: 'desk' } },
    { id: 'box', name: 'Message', audio, action: { type: 'voice-message', maxSeconds: 2 } },
  ];
  const menu = await gateway.api('POST', '/menus', {
    name: 'Main',
    root: { id: 'main', name: 'Main', audio, children },
  });
  const line = await lab.addLine({ menu: menu.id });
  const caller = await lab.sipp((s) => s.call(line.username).accept('BYE'));
  await until('the menu', async () => (await gateway.calls())[0].menu);
  await caller.rtp.sendDigits('2');
  await caller.finished(60_000);

  await lab.addLine();
  await gateway.api('POST', '/do-not-call', { number: '+36309876543' });
  const agents = await gateway.api('POST', '/campaigns', {
    name: 'Renewals',
    mode: 'predictive',
    agents: ['2001'],
  });
  await gateway.api('POST', `/campaigns/${agents.id}/agent-links`, { name: 'Desk one' });
  const settings = { name: 'Parcels', mode: 'message', maxCalls: 1, callingHours: null };
  const path = `/campaigns/${(await gateway.api('POST', '/campaigns', settings)).id}`;
  const contact = await lab.sipp((s) => s.expect('INVITE').reply(180).pause());
  await post(
    gateway,
    `/api/v1${path}/contacts`,
    `4404,Gone.\n${contact.number},Your parcel is here.\n2998,Later.`,
  );
  await gateway.api('POST', `${path}/start`);
  await contact.received.find('INVITE', undefined, 60_000);
  await gateway.api('POST', `${path}/pause`);
  return audio;
}

/** Every GET that shows stored data, for every item. */
async function readAll(gateway: Gateway, routes: object, prompt?: string) {
  const paths = ['/statistics?range=7d'];
  for (const [route, { get }] of Object.entries(routes)) {
    if (!get || notStored.test(route)) continue;
    const [list, rest] = route.split('/{id}');
    if (rest === undefined) paths.push(route);
    else if (list === '/prompts') paths.push(`${list}/${prompt}`);
    else for (const { id } of await gateway.list(list)) paths.push(`${list}/${id}${rest}`);
  }
  return Object.fromEntries(
    await Promise.all(paths.map(async (path) => [path, await answerTo(gateway, path)])),
  );
}

test.use({ settings: 'later' });

test('a fixture with every table filled', async ({ lab }) => {
  test.setTimeout(240_000);
  const gateway = await lab.startGateway({ RINGDOWN_SECRET_KEY: secretKey }, command);
  const { paths: routes } = await gateway.api('GET', '/openapi.json');
  const credentials = await addSettings(lab);
  const { phone, peer } = await liveCall(lab);
  await phone.hangUp();
  await peer.finished();
  const prompt = routes['/menus'] && (await addMenusAndCampaigns(lab));
  for (const { id, enabled } of await gateway.list('/accounts'))
    if (enabled) await gateway.api('PATCH', `/accounts/${id}`, { enabled: false });
  // For the SIP trace, and for a sample of the pool.
  await sleep(2500);

  const [file, madeAt] = [join(makeFolder('backup'), 'backup.db'), Date.now()];
  await backUp({ dataDir: gateway.env.RINGDOWN_DATA_DIR! }, file);
  const passwords = [...gateway.passwords];
  await gateway.program.kill();
  const database = new Sqlite(file);
  const column = (query: string) => database.prepare(query).raw().all().flat();
  const tables = column("select name from sqlite_master where type = 'table'");
  expect(
    tables.filter((name) => column(`select 1 from ${name} limit 1`).length === 0),
    'empty tables',
  ).toEqual([]);
  const name = join(fixtureFolder, `format-${column("select value from meta where name = 'version'")}`);
  expect(existsSync(`${name}.json`), 'a fixture never changes').toBe(false);

  const packed = gzipSync(readFileSync(file));
  const reader = await lab.startGateway(settingsFor(packed, madeAt), command, { asItIs: true });
  // For what it does about the calls that were under way.
  await sleep(5000);
  const answers = await readAll(reader, routes, prompt);
  mkdirSync(fixtureFolder, { recursive: true });
  writeFileSync(`${name}.db.gz`, packed);
  writeFileSync(`${name}.json`, `${JSON.stringify({ madeAt, ...credentials, passwords, answers })}\n`);
  await phone.page.close();
});
