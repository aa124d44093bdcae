import { parse } from 'csv-parse/sync';
import { expect } from '../lab/index.js';
import { Campaign, test } from './campaign.js';

test('a campaign is made from a few fields, and its list is checked, kept and exported @once', async ({
  gateway,
  campaign,
}) => {
  const problem = async (answer: Promise<Response>) => {
    const { status, detail } = await (await answer).json();
    return `${status} ${detail}`;
  };
  const made = await gateway.api('POST', '/campaigns', {
    name: 'Spring offer',
    mode: 'message',
    maxCalls: 3,
  });
  expect(made).toMatchObject({
    state: 'draft',
    callingHours: { from: '08:00', to: '21:00' },
    optOutKey: '9',
  });
  const spring = new Campaign(gateway, made.id);
  expect(await problem(gateway.request('POST', `${spring.path}/start`))).toMatch(/^409 .*no contacts/);
  for (const [patch, fault] of [
    [{ ringSeconds: 14 }, /^400 ringSeconds/],
    [{ country: 'XX' }, /^400 country/],
    [{ menu: 'none' }, /^400 menu/],
    [{ message: 'Привет' }, /^400 message: the voice cannot say "Привет"/],
    [{ agents: ['101', '1 0 1'] }, /^400 agents/],
  ] as const)
    expect(await problem(gateway.request('PATCH', spring.path, patch))).toMatch(fault);
  expect(await problem(spring.upload(''))).toMatch(/^400 /);
  expect(await problem(gateway.request('GET', '/campaigns/none/contacts'))).toMatch(/^404 /);

  await spring.change({ country: 'us' });
  const file = [
    '(202) 555-0142;=HYPERLINK("x"); hello',
    '0101;Your turn.',
    '102;',
    '103;你好',
    '+12025550142;Again.',
  ].join('\n');
  const result = {
    imported: 2,
    skipped: [
      { line: 3, reason: expect.stringContaining('no message') },
      { line: 4, reason: expect.stringContaining('cannot say') },
      { line: 5, reason: expect.stringContaining('duplicate') },
    ],
    preview: [{ line: 1, number: '+12025550142' }, { number: '0101' }],
  };
  expect(await (await spring.upload(file, '?dryRun=true')).json()).toMatchObject(result);
  expect(await spring.contacts()).toEqual([]);
  expect(await (await spring.upload(file)).json()).toMatchObject(result);
  expect(await (await spring.upload('0101;Once more.')).json()).toMatchObject({
    imported: 0,
    skipped: [{ line: 1 }],
  });

  const csv = await (await gateway.request('GET', `${spring.path}/export`)).text();
  expect(parse(csv, { bom: true, columns: true })).toMatchObject([
    { number: "'+12025550142", message: '\'=HYPERLINK("x"); hello', outcome: 'pending', attempts: '0' },
    { number: "'0101", message: 'Your turn.' },
  ]);
  const some = await (
    await gateway.request('GET', `${spring.path}/export?outcome=pending&search=0101`)
  ).text();
  expect(parse(some, { bom: true, columns: true })).toMatchObject([{ number: "'0101" }]);
  const copy = await campaign({ mode: 'progressive', agents: [2001] });
  await copy.shows({ agents: [{ id: '2001' }] });
  await copy.upload(csv);
  expect((await copy.contacts()).map(({ number }) => number)).toEqual(['+12025550142', '0101']);

  // Hours that are not now, in any zone that the two contacts can be in.
  const today = new Date().toLocaleDateString('en', { weekday: 'short', timeZone: 'UTC' }).toLowerCase();
  await spring.change({
    callingHours: { from: '08:00', to: '09:00', days: [/mon|tue|wed/.test(today) ? 'fri' : 'tue'] },
    timeZone: 'UTC',
  });
  expect(await spring.start()).toMatchObject({ state: 'running' });
  await spring.shows({ waitingFor: 'calling-hours', remaining: 2 });
  expect(await problem(gateway.request('PATCH', spring.path, { mode: 'progressive' }))).toMatch(/^409 /);
  expect(await spring.pause()).toMatchObject({ state: 'paused' });
  expect(await gateway.calls()).toEqual([]);

  const listed = await fetch(`${gateway.url}/api/v1/do-not-call/import?country=US`, {
    method: 'POST',
    headers: { Authorization: `Bearer ${gateway.token}` },
    body: 'phone,mobile\n202-555-0177,202-555-0178\nnobody\n',
  });
  expect(await listed.json()).toMatchObject({ imported: 2, skipped: [{ line: 3 }] });
  expect(await gateway.list('/do-not-call')).toMatchObject([
    { number: '+12025550178' },
    { number: '+12025550177', source: 'admin' },
  ]);
});

test("an agent's link opens nothing but its own socket, until it is revoked @once", async ({
  lab,
  gateway,
  campaign,
}) => {
  const calling = await campaign({ mode: 'progressive' });
  const link = await gateway.api('POST', `${calling.path}/agent-links`, { name: 'Desk 1' });
  const signIn = (siteToken: string) => lab.visitor({ site: ':agent', hello: { siteToken } });
  const asAdmin = await fetch(`${gateway.url}/api/v1/campaigns`, {
    headers: { Authorization: `Bearer ${link.secret}` },
  });
  expect(asAdmin.status).toBe(401);
  expect(await gateway.list(`${calling.path}/agent-links`)).toEqual([
    { id: link.id, campaign: calling.id, name: 'Desk 1', createdAt: link.createdAt },
  ]);
  for (const wrong of ['', `${link.id}.wrong`]) expect(await (await signIn(wrong)).closed).toBe(4013);

  const first = await signIn(link.secret);
  await first.next('agent', ({ agent }) => agent.state === 'paused');
  const agent = await signIn(link.secret);
  expect(await first.closed).toBe(4001);
  agent.send({ type: 'call', number: '2001', offer: { id: 1, sdp: '' } });
  expect(await agent.next('error')).toMatchObject({ code: 'bad-state' });
  agent.send({ type: 'agent-result', callId: 'not-mine', doNotCall: true });
  await agent.next('agent-error');
  agent.send({ type: 'agent-ready' });
  await calling.shows({ agents: [{ name: 'Desk 1', kind: 'browser', state: 'ready' }] });

  await gateway.api('DELETE', `/agent-links/${link.id}`);
  expect(await agent.closed).toBe(4013);
  expect(await (await signIn(link.secret)).closed).toBe(4013);
  expect(await gateway.calls()).toEqual([]);
});
