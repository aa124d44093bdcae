import { expect, hearEachOther, until } from '../lab/index.js';
import { talker } from '../lab/speech.js';
import { callsTo, mostAtOnce, test } from './campaign.js';

const hold = { sdp: { direction: 'sendonly' } } as const;
const held = { sdp: { direction: 'recvonly' } } as const;

test('progressive: the free agents ring, the first is bridged, and hold passes both ways', async ({
  lab,
  campaign,
  pbx,
}) => {
  await lab.addLine();
  const away = await lab.baresip({ answer: 'manual' });
  const agent = await lab.sipp((s) => {
    s.expect('INVITE').reply(180).pause().reply(200, { to: 'INVITE', sdp: true }).expect('ACK');
    s.pause().ask('INVITE', hold).pause().ask('INVITE', { sdp: true });
    s.accept('INVITE', held).accept('INVITE').pause().ask('BYE');
  });
  const contact = await lab.sipp((s) => {
    s.answer().accept('INVITE', held).accept('INVITE');
    s.pause().ask('INVITE', hold).pause().ask('INVITE', { sdp: true }).accept('BYE');
  });
  const next = await lab.sipp((s) => s.answer().accept('BYE'));
  const waiter = await talker(next);
  const abandonNotice = 'Sorry, we will call you another day.';
  const calling = await campaign(
    {
      mode: 'progressive',
      maxCalls: 1,
      agents: [agent.number, away.number],
      wrapUpSeconds: 60,
      optOutKey: null,
      abandonNotice,
    },
    [`${contact.number};Mrs "Kovács", renewal`, `${next.number};Second`],
  );
  await calling.start();

  const invite = await agent.received.find('INVITE');
  expect(invite.header('From')).toContain(`"${contact.number} Mrs \\"Kovács\\", renewal"`);
  await away.event('CALL_INCOMING');
  await contact.hearsMusic();
  await agent.proceed();
  await hearEachOther(agent, contact);
  expect((await pbx.fromGateway.find('CANCEL')).header('Reason')).toContain('cause=200');
  await calling.shows({ agents: [{ state: 'talking', contact: contact.number }, { state: 'ready' }] });

  for (const [holder, other] of [
    [agent, contact],
    [contact, agent],
  ]) {
    const told = other.received.fromNow();
    await holder.proceed();
    expect((await told.find('INVITE')).body).toMatch(/a=(sendonly|inactive)/);
    await Promise.all([other.doesNotHear(holder.tone), holder.doesNotHear(other.tone)]);
    await holder.proceed();
    await hearEachOther(agent, contact);
  }

  await calling.change({ waitSeconds: 2 });
  await agent.proceed();
  await contact.finished();
  await away.event('CALL_INCOMING', 2);
  await waiter.hears(abandonNotice);
  await calling.shows({ state: 'finished', answered: 2, abandoned: 1, abandonedPercent: 50 });
  expect(await calling.contacts()).toMatchObject([
    { outcome: 'connected', agent: agent.number },
    { outcome: 'abandoned', detail: 'no agent took the call' },
  ]);
  expect(
    callsTo(pbx, (number) => number === agent.number),
    'it rang during the wrap-up',
  ).toHaveLength(1);
});

test('predictive: it learns, and then dials ahead of its agent', async ({ lab, campaign, gateway }) => {
  // 51XX are contacts who answer on one desk phone, and 52XX ring there in vain on another.
  const pbx = await lab.ownPbx({
    firstRule: `if (is_method("INVITE") && !has_totag()) {
      if ($rU =~ "^51") $rU = "2901";
      if ($rU =~ "^52") $rU = "4486";
    }`,
  });
  await lab.addLine({ maxCalls: 10 });
  const [agent, contacts] = await Promise.all([lab.baresip(), lab.baresip({ number: '2901' })]);
  const numbers = Array.from(
    { length: 90 },
    (_, row) => `${row % 3 === 0 ? 51 : 52}${String(row).padStart(2, '0')}`,
  );
  const calling = await campaign(
    {
      ...{ mode: 'predictive', maxCalls: 4, agents: [agent.number], callsPerMinute: 6000 },
      ...{ wrapUpSeconds: 0, abandonLimitPercent: 20, retries: { busy: { times: 0, afterSeconds: 1 } } },
    },
    numbers,
  );
  await calling.start();
  const isContact = (number: string) => number.startsWith('5');

  await hearEachOther(agent, contacts);
  for (let talks = 1; talks <= 19; talks++) {
    await agent.event('CALL_ESTABLISHED', talks);
    await calling.shows({ agents: [{ state: 'talking' }] });
    await agent.hangUp();
  }
  await agent.event('CALL_ESTABLISHED', 20);
  const early = callsTo(pbx, isContact);
  expect(
    early.map(({ number }) => number),
    'with too little data it is progressive',
  ).toEqual(numbers.slice(0, 58));

  const hangUpEach = async () => {
    const { state, agents } = await calling.progress();
    if (agents[0].state === 'talking') await agent.hangUp();
    return state === 'finished';
  };
  await until('the list to be done', hangUpEach, 40_000);
  const calls = callsTo(pbx, isContact);
  expect(calls).toHaveLength(numbers.length);
  expect(mostAtOnce(calls.slice(60))).toBeGreaterThan(1);
  expect(mostAtOnce(calls)).toBeLessThanOrEqual(4);
  const progress = await calling.progress();
  expect(progress).toMatchObject({ answered: 30, outcomes: { busy: 60 } });
  expect(progress.abandonedPercent).toBeLessThanOrEqual(20);
  await gateway.expectNothingLeft();
});
