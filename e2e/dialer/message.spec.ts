import { setTimeout as sleep } from 'node:timers/promises';
import { joinPcm } from '../../server/audio/pcm.js';
import { beep } from '../../server/audio/sounds.js';
import { optOutOffer, optOutReceipt } from '../../server/dialer/script.js';
import { expect } from '../lab/index.js';
import { spoken, talker } from '../lab/speech.js';
import { callsTo, mostAtOnce, test } from './campaign.js';

test('each contact hears their own message after their greeting, under the cap', async ({
  lab,
  campaign,
  gateway,
  pbx,
}) => {
  await lab.addLine({ maxCalls: 5 });
  const [machine, person, leaver] = await Promise.all(
    [1, 2, 3].map(() => lab.sipp((s) => s.answer().accept('BYE'))),
  );
  const [tape, listener, unwilling] = await Promise.all([machine, person, leaver].map(talker));
  const texts = [
    'Your parcel is ready, at the front desk.',
    'The school is closed tomorrow.',
    'We have a new offer.',
  ];
  // Made beforehand and played as one sound, so that a busy machine adds no silence to it.
  const greeting = joinPcm([
    await spoken('Nobody is at home just now. Please leave a message.'),
    new Int16Array(1200 * 8),
  ]);
  const firstWords = await spoken('Your parcel');
  const numbers = [machine.number, person.number, '4486', '4404', '2999', leaver.number];
  const messages = [texts[0], texts[1], 'Busy.', 'Unknown.', 'Listed.', texts[2]];
  const calling = await campaign(
    { mode: 'message', maxCalls: 2, retries: { busy: { times: 1, afterSeconds: 1 } } },
    numbers.map((number, row) => `${number},${messages[row]}`),
  );
  await calling.start();
  await gateway.api('POST', '/do-not-call', { number: '2999' });

  await Promise.all([
    (async () => {
      await machine.received.find('ACK');
      void tape.say(joinPcm([greeting, beep()]));
      await sleep(greeting.length / 8);
      expect(await tape.hasHeard(firstWords), 'it spoke over the greeting').toBe(false);
      await tape.hears(texts[0]);
    })(),
    (async () => {
      await person.received.find('ACK');
      await listener.say('Hello?');
      await listener.hears(texts[1]);
      await listener.hears(optOutOffer('9'));
    })(),
    (async () => {
      await leaver.received.find('ACK', undefined, 30_000);
      await unwilling.say('Yes?');
      await unwilling.hears(texts[2]);
      await leaver.rtp.sendDigits('9');
      await unwilling.hears(optOutReceipt);
    })(),
  ]);

  await calling.shows({ state: 'finished', remaining: 0 });
  expect(await calling.contacts()).toMatchObject([
    { number: machine.number, message: texts[0], outcome: 'delivered', attempts: 1 },
    { outcome: 'delivered', attempts: 1 },
    { outcome: 'busy', attempts: 2 },
    { outcome: 'failed', attempts: 1, detail: 'not-found (404)' },
    { outcome: 'do-not-call', attempts: 0 },
    { outcome: 'do-not-call', attempts: 1 },
  ]);
  expect(await listener.hasHeard(texts[0])).toBe(false);
  const calls = callsTo(pbx, () => true);
  expect(calls.map(({ number }) => number).sort()).toEqual(
    [...numbers.filter((n) => n !== '2999'), '4486'].sort(),
  );
  expect(mostAtOnce(calls)).toBe(2);
  expect(await gateway.list('/do-not-call')).toMatchObject([
    { number: leaver.number, source: 'key' },
    { number: '2999' },
  ]);
  const metrics = await fetch(`${gateway.url}/metrics`, {
    headers: { Authorization: `Bearer ${gateway.token}` },
  });
  expect(await metrics.text()).toMatch(/^ringdown_campaign_attempts_total\{.*outcome="delivered"\} [1-9]/m);
});

test('a menu follows the message, and a visitor keeps a line meanwhile @once', async ({
  lab,
  campaign,
  gateway,
}) => {
  await Promise.all([lab.addLine(), lab.addLine()]);
  const contact = await lab.sipp((s) => s.answer().accept('BYE'));
  const caller = await talker(contact);
  const goodbye = { name: 'Confirm', message: 'Your visit is confirmed.', action: { type: 'hang-up' } };
  const root = { name: 'Visit', message: 'To confirm, press one.', children: [goodbye] };
  const menu = await gateway.api('POST', '/menus', { name: 'Visit', root });
  const calling = await campaign(
    { mode: 'message', menu: menu.id, optOutKey: null, leaveLines: 1, message: 'This is your dentist.' },
    [contact.number, '4404'],
  );
  await calling.start();
  await contact.received.find('ACK');
  await caller.say('Hello?');
  await calling.shows({ waitingFor: 'lines', outcomes: { calling: 1, pending: 1 } });
  const visitor = await lab.visitor();
  await visitor.leased();
  await visitor.leave();

  await caller.hears('This is your dentist.');
  await caller.hearsStartOf(root.message);
  await contact.rtp.sendDigits('1');
  await caller.hears(goodbye.message);
  await calling.reaches(['delivered', 'failed']);
  expect((await gateway.request('DELETE', `/menus/${menu.id}`)).status).toBe(409);
  await calling.change({ menu: null });
  await gateway.api('DELETE', `/menus/${menu.id}`);
});
