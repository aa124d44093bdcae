import { expect } from '../lab/index.js';
import { talker } from '../lab/speech.js';
import { callsTo, test } from './campaign.js';

test.describe(() => {
  test.use({ settings: {} });

  test('after kill -9 no contact is lost, and none is called twice', async ({
    lab,
    campaign,
    gateway,
    pbx,
  }) => {
    await lab.addLine({ maxCalls: 2 });
    const answered = await lab.sipp((s) => s.answer().pause());
    const later = await lab.sipp((s) => s.answer().accept('BYE'));
    const listener = await talker(later);
    const calling = await campaign({ mode: 'message', maxCalls: 1, optOutKey: null }, [
      '4404;Gone.',
      `${answered.number};You will not hear this.`,
      `${later.number};The gateway is back again.`,
    ]);
    await calling.start();
    await answered.received.find('ACK');
    await gateway.program.kill();
    await gateway.start();

    await later.received.find('ACK');
    await listener.say('Hello?');
    await listener.hears('The gateway is back again.');
    await calling.reaches(['failed', 'interrupted', 'delivered']);
    await calling.shows({ state: 'finished' });
    expect(callsTo(pbx, () => true).map(({ number }) => number)).toEqual([
      '4404',
      answered.number,
      later.number,
    ]);
  });
});

test('a PBX that refuses every call pauses the campaign, and the list is kept @once', async ({
  lab,
  campaign,
  pbx,
}) => {
  const line = await lab.addLine();
  await pbx.bar(line.username);
  const numbers = ['4404', '4410', '4484', '4485', '4604'];
  const calling = await campaign({ mode: 'message', message: 'Hello.' }, numbers);
  await calling.start();
  await calling.shows({
    state: 'paused',
    pauseReason: expect.stringContaining('403'),
    outcomes: { pending: 5 },
  });
  expect((await calling.contacts()).map(({ attempts }) => attempts)).toEqual([0, 0, 0, 0, 0]);
  expect(callsTo(pbx, () => true)).toHaveLength(3);

  await pbx.unbar(line.username);
  await calling.start();
  await calling.shows({ state: 'finished' });
  expect(await calling.contacts()).toMatchObject(
    numbers.map((number) => ({ attempts: 1, detail: `not-found (${number.slice(1)})` })),
  );
});

test('a PBX that has stopped pauses the campaign, and the list is kept', async ({ lab, campaign }) => {
  const pbx = await lab.ownPbx();
  // Over UDP the same can take 32 s to show.
  await lab.addLine({ transport: 'tcp', register: false });
  await pbx.stop();
  const calling = await campaign({ mode: 'message', message: 'Hello.' }, ['4404', '4410', '4484', '4485']);
  await calling.start();
  await calling.shows({ state: 'paused', pauseReason: expect.any(String), outcomes: { pending: 4 } });

  await pbx.start();
  await calling.start();
  await calling.shows({ state: 'finished', outcomes: { failed: 4 } });
  expect((await calling.contacts()).map(({ attempts }) => attempts)).toEqual([1, 1, 1, 1]);
  expect(callsTo(pbx, () => true)).toHaveLength(4);
});
