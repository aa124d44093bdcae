import { setTimeout as sleep } from 'node:timers/promises';
import { expect, hearEachOther, test } from '../lab/index.js';
import { offering } from '../lab/sip-trace.js';
import { rehearse, talker } from '../lab/speech.js';
import { hangUp, Website } from '../widget/website.js';

const ringsUntilCancelled = (s) =>
  s.expect('INVITE').reply(180).expect('CANCEL').reply(200).reply(487, { to: 'INVITE' }).expect('ACK');

test('a group is rung from the pool, one of two who answer together is bridged, and hold passes both ways', async ({
  lab,
  gateway,
  line,
}) => {
  const late = await lab.sipp((s) =>
    s
      .expect('INVITE')
      .reply(180)
      .expect('CANCEL')
      .reply(200)
      .reply(200, { to: 'INVITE', sdp: true })
      .expect('ACK')
      .accept('BYE'),
  );
  const away = await lab.sipp(ringsUntilCancelled);
  const person = await lab.sipp((s) => {
    s.expect('INVITE').reply(180).pause('INVITE').wait(300).reply(200, { sdp: true }).expect('ACK');
    s.accept('INVITE', { sdp: { direction: 'recvonly' } }).accept('INVITE');
    s.pause().ask('INVITE', { sdp: { direction: 'sendonly' } });
    s.pause().ask('INVITE', { sdp: true }).accept('BYE');
  });
  const numbers = [late.number, away.number, '4486', person.number];
  const group = await gateway.api('POST', '/groups', { name: 'Team', numbers });
  const root = { name: 'Straight through', action: { type: 'group', group: group.id } };
  const menu = await gateway.api('POST', '/menus', { name: 'Team', root, limits: { callsAtOnce: 1 } });
  const front = await lab.addLine({ menu: menu.id });

  const caller = await lab.sipp((s) => {
    s.call(front.username, { from: '"A caller" <sip:5550100@example.com>' });
    s.pause().ask('INVITE', { sdp: { direction: 'sendonly' } });
    s.pause().ask('INVITE', { sdp: true });
    s.accept('INVITE', { sdp: { direction: 'recvonly' } }).accept('INVITE');
    s.pause().ask('BYE');
  });
  await hearEachOther(caller, person);
  await Promise.all([late.finished(), away.finished(), caller.doesNotHear(late.tone)]);
  expect((await away.received.find('CANCEL')).header('Reason')).toContain('cause=200');
  expect((await person.received.find('INVITE')).header('From')).toContain(
    `"A caller 5550100" <sip:${line.username}@`,
  );
  expect((await gateway.api('GET', `/accounts/${front.id}`)).leased).toBe(false);
  await (await lab.sipp((s) => s.invite(front.username).expect(486).ack())).finished();

  for (const [holder, held] of [
    [caller, person],
    [person, caller],
  ]) {
    await holder.proceed();
    await held.received.find('INVITE', offering('sendonly'));
    await Promise.all([holder.hearsNothing(), held.hearsNothing()]);
    await holder.proceed();
    await hearEachOther(holder, held);
  }
  await caller.proceed();
  await Promise.all([caller.finished(), person.finished()]);
});

test('a widget calls a menu with no line free, and then a group that rings in turn @slow', async ({
  lab,
  gateway,
  desk,
}) => {
  const away = await lab.sipp(ringsUntilCancelled);
  const numbers = [away.number, '4486', desk.number];
  const group = await gateway.api('POST', '/groups', {
    name: 'Turns',
    numbers,
    strategy: 'in-turn',
    ringSeconds: 1,
  });
  const menu = await gateway.api('POST', '/menus', {
    name: 'Shop',
    silenceSeconds: 3,
    phrases: { miss: 'Pardon me, what was that?', again: '' },
    root: {
      name: 'Top',
      message: 'Welcome to our shop.',
      children: [{ name: 'Sales', instruction: 'sales' }],
    },
    wayOut: { message: '', action: { type: 'call', number: desk.number } },
  });
  const destinations = { menu: `menu:${menu.id}`, team: `group:${group.id}` };
  const website = await Website.start(lab, { destinations, allowedNumbers: [] });
  website.page('/index.html', website.element('to="menu"', 'Menu') + website.element('to="team"', 'Team'));
  const phone = await website.visit();
  const caller = await talker(phone);
  const [noChoice] = await rehearse('umbrella', 'Welcome to our shop.', 'press 1.');

  await phone.press('Menu');
  await caller.hears('Welcome to our shop.');
  expect(await gateway.status()).toMatchObject({ leases: 0, waiting: 0 });
  await lab.addLine();
  await caller.hears('press 1.');
  // A miss counts only between the prompt's end, which has a silent tail, and the next prompt.
  await sleep(400);
  await caller.say(noChoice);
  await caller.hears('Pardon me, what was that?');
  await desk.event('CALL_ESTABLISHED');
  await caller.playTone();
  await hearEachOther(phone, desk);
  expect((await gateway.calls())[0].menu.path.map(({ name }) => name)).toEqual(['Top', 'Way out']);
  await hangUp(phone);
  await desk.event('CALL_CLOSED');
  await phone.press('Close');

  await phone.press('Team');
  await away.finished();
  await desk.event('CALL_ESTABLISHED', 2);
  await hearEachOther(phone, desk);
  expect(phone.received.filter((frame) => JSON.parse(frame).call).join()).not.toContain(`"${desk.number}"`);
});

test("a menu's calls keep to its limits of time and number @once", async ({ lab, gateway, line, desk }) => {
  const menu = await gateway.api('POST', '/menus', {
    name: 'Thrifty',
    root: { name: 'Straight through', action: { type: 'call', number: desk.number } },
    limits: { callsPerHourPerAddress: 1, maxCallSeconds: 5 },
    phrases: { noAnswer: 'Please try again later.' },
  });
  // Starting the voice can take longer than the calls may last.
  expect((await gateway.request('POST', '/prompts/preview', { message: menu.phrases.noAnswer })).ok).toBe(
    true,
  );
  const front = await lab.addLine({ menu: menu.id });
  const phone = await lab.baresip();
  await phone.dial(front.username);
  await hearEachOther(phone, desk);
  await Promise.all([phone.event('CALL_CLOSED'), desk.event('CALL_CLOSED')]);
  expect((await gateway.calls())[0]).toMatchObject({ from: phone.number, cause: 'time-limit' });

  const caller = await talker(phone);
  await phone.dial(front.username);
  await caller.hears('Please try again later.');
  await phone.event('CALL_CLOSED', 2);
  expect(desk.eventsOf('CALL_ESTABLISHED').map(({ peeruri }) => peeruri)).toEqual([
    expect.stringContaining(line.username),
  ]);
});
