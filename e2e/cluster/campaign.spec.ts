import { callsTo, Campaign } from '../dialer/campaign.js';
import { expect, hearEachOther } from '../lab/index.js';
import { talker } from '../lab/speech.js';
import { test } from './rig.js';

test('a campaign outlives its frozen gateway, and no contact is dialled twice when that wakes @once @slow', async ({
  lab,
  rig,
  pbx,
}) => {
  const a = await rig.start('a');
  await lab.addLine({ maxCalls: 3 });
  const [stuck, last] = [
    await lab.sipp((s) => s.answer().pause()),
    await lab.sipp((s) => s.answer().accept('BYE')),
  ];
  const listener = await talker(last);
  // The PBX refuses these at once, so the freeze falls among claims of contacts.
  const refused = ['4404', '4410', '4484', '4485', '4486', '4600', '4603', '4604'];
  const numbers = [stuck.number, ...refused, last.number];
  const settings = {
    name: 'Shared',
    mode: 'message',
    message: 'The other gateway is calling.',
    maxCalls: 3,
    callsPerMinute: 240,
    callingHours: null,
    optOutKey: null,
    retries: { busy: { times: 0, afterSeconds: 1 } },
  };
  const { id } = await a.api('POST', '/campaigns', settings);
  expect((await new Campaign(a, id).upload(numbers.join('\n'))).ok).toBe(true);
  const b = await rig.start('b');
  const campaign = new Campaign(b, id);

  await new Campaign(a, id).start();
  await stuck.received.find('ACK');
  const [{ gateway: owner }] = await b.list('/calls');
  const [frozen, other] = owner === 'a' ? [a, b] : [b, a];
  rig.freeze(frozen);
  const watched = new Campaign(other, id);
  await expect
    .poll(async () => (await watched.contacts())[0].outcome, { timeout: 30_000 })
    .toBe('interrupted');
  rig.thaw(frozen);

  await last.received.find('ACK');
  await listener.say('Hello?');
  await listener.hears(settings.message);
  await campaign.shows({ state: 'finished' });
  const contacts = await campaign.contacts();
  const dialled = callsTo(pbx, () => true).map(({ number }) => number);
  expect(dialled, 'nobody twice').toEqual([...new Set(dialled)]);
  // One whose attempt was stored just before the freeze may not have been reached.
  expect(
    contacts.filter(({ number, outcome }) => !dialled.includes(number) && outcome !== 'interrupted'),
  ).toEqual([]);
  expect(contacts.at(-1)).toMatchObject({ outcome: 'delivered', attempts: 1 });
  await frozen.program.kill();
  lab.gateway = other;
});

test('two gateways dial one list for their own browser agents, and call each contact once @once @slow', async ({
  lab,
  rig,
  pbx,
}) => {
  const gateways = [await rig.start('a'), await rig.start('b')];
  await Promise.all([lab.addLine(), lab.addLine()]);
  const contacts = await Promise.all([1, 2].map(() => lab.sipp((s) => s.answer().accept('BYE'))));
  const numbers = ['4404', '4410', '4484', '4485', '4603', '4604', ...contacts.map(({ number }) => number)];
  const settings = { name: 'Shared', mode: 'progressive', callsPerMinute: 6000, callingHours: null };
  const campaign = new Campaign(gateways[0], (await gateways[0].api('POST', '/campaigns', settings)).id);
  await campaign.upload(numbers.join('\n'));
  const agents = [];
  for (const [n, gateway] of gateways.entries()) {
    const link = await gateway.api('POST', `${campaign.path}/agent-links`, { name: `Desk ${n}` });
    agents.push(await rig.phone(gateway, { url: gateway.url + link.path, state: 'paused' }));
    await agents[n].press('Ready');
  }
  await campaign.shows({ agents: [{ state: 'ready' }, { state: 'ready' }] });
  await campaign.start();

  await campaign.shows({ agents: [{ state: 'talking' }, { state: 'talking' }] });
  for (const [n, { contact }] of (await campaign.progress()).agents.entries()) {
    await hearEachOther(
      agents[n],
      contacts.find(({ number }) => number === contact)!,
    );
    await agents[n].hangUp();
  }
  await campaign.shows({ state: 'finished', outcomes: { failed: 6, connected: 2 } });
  expect(
    callsTo(pbx, () => true)
      .map(({ number }) => number)
      .sort(),
  ).toEqual(numbers.toSorted());
});
