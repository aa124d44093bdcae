import { expect, hearEachOther, test } from '../lab/index.js';

test('a visitor calls out, mutes, and hangs up', async ({ gateway, pbx, line, phone, desk }) => {
  await expect(phone.line).toContainText(line.username);
  await phone.call(desk.number);
  await hearEachOther(phone, desk);

  await phone.press('Mute');
  await Promise.all([desk.hearsNothing(), phone.hears(desk.tone)]);
  await phone.press('Mute');
  await desk.hears(phone.tone);

  await phone.hangUp();
  await phone.shows('completed');
  await desk.event('CALL_CLOSED');
  await Promise.all([phone.hearsNothing(), desk.hearsNothing()]);
  const flow = ['INVITE', '407 INVITE', 'ACK', 'INVITE', '200 INVITE', 'ACK', 'BYE', '200 BYE'];
  expect(pbx.withGateway.flow().filter((label) => label !== '180 INVITE')).toEqual(flow);
  expect(await gateway.calls()).toMatchObject([
    { direction: 'out', from: line.username, to: desk.number, state: 'completed', cause: 'local' },
  ]);
});

test('the callee rings, answers, and hangs up', async ({ lab, pbx, phone }) => {
  const desk = await lab.baresip({ answer: 'manual' });
  await phone.dial(desk.number);
  await phone.shows('ringing');
  await expect.poll(() => phone.ownSounds.frequency(), { intervals: [0] }).toBeGreaterThan(0);
  await desk.answer();
  await phone.shows('in-call');
  await Promise.all([hearEachOther(phone, desk), phone.ownSounds.hearsNothing()]);

  await desk.hangUp();
  await phone.shows('completed');
  await pbx.fromGateway.find('200 BYE');
});

test('a visitor is called, and then calls back with Redial', async ({ lab, gateway, line, phone }) => {
  const desk = await lab.baresip({ name: 'Front desk' });
  await desk.dial(line.username);
  await phone.shows('incoming');
  await expect(phone.peer).toContainText('Front desk');
  await expect(phone.page.getByText(desk.number).first()).toBeVisible();
  await desk.event('CALL_RINGING');
  await desk.hearsNothing();
  await phone.answer();
  await hearEachOther(phone, desk);
  await desk.hangUp();
  await phone.shows('completed');

  await phone.press('Redial');
  await phone.shows('in-call');
  await hearEachOther(phone, desk);
  expect(await gateway.calls()).toMatchObject([
    { direction: 'out', to: desk.number },
    { direction: 'in', from: desk.number, to: line.username, state: 'completed', cause: 'remote' },
  ]);
});

test('a visitor hangs up an incoming call', async ({ pbx, line, phone, desk }) => {
  await desk.dial(line.username);
  await phone.answer();
  await hearEachOther(phone, desk);
  await phone.hangUp();
  await desk.event('CALL_CLOSED');
  await pbx.toGateway.find('200 BYE');
});

test('a ringing call is cancelled by the visitor, then declined by the callee', async ({
  lab,
  pbx,
  phone,
}) => {
  const desk = await lab.baresip({ answer: 'manual' });
  await phone.dial(desk.number);
  await phone.shows('ringing');
  await phone.hangUp();
  await phone.shows('cancelled');
  await desk.event('CALL_CLOSED');
  await expect
    .poll(() => pbx.withGateway.flow().slice(-4))
    .toEqual(['CANCEL', '200 CANCEL', '487 INVITE', 'ACK']);

  await phone.dial(desk.number);
  await phone.shows('ringing');
  await desk.hangUp();
  await phone.shows('busy');
  await Promise.all([phone.ownSounds.doesNotHear(440), desk.hearsNothing()]);
});

test('an incoming call is declined, and the next is cancelled by its caller', async ({
  pbx,
  line,
  phone,
  desk,
}) => {
  await desk.dial(line.username);
  await phone.shows('incoming');
  await phone.press('Decline');
  await phone.shows('rejected');
  expect((await desk.event('CALL_CLOSED')).param).toMatch(/^(486|603)/);

  await desk.dial(line.username);
  await phone.shows('incoming');
  await desk.hangUp();
  await phone.shows('cancelled');
  await pbx.fromGateway.find('487 INVITE');
  await Promise.all([phone.ownSounds.hearsNothing(), desk.hearsNothing()]);
});

test('each refusal is put in plain words, and leaves the line usable', async ({ phone, desk }) => {
  for (const [number, state, words] of [
    ['4486', 'busy', /busy/i],
    ['2999', 'not-found', /not found|no such|does not exist/i],
    ['4480', 'unavailable', /unavailable|not available/i],
    ['4603', 'rejected', /rejected|declined/i],
    ['4600', 'busy', /busy/i],
    ['4500', 'error', /\w+ \w+/],
  ] as const) {
    await phone.dial(number);
    await phone.shows(state);
    await expect(phone.status).toContainText(words);
  }
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
});

test('a second caller gets 486 and disturbs nothing', async ({ lab, line, phone, desk }) => {
  await phone.call(desk.number);
  const second = await lab.sipp((s) => s.invite(line.username).expect(486).ack());
  await second.finished();
  await phone.shows('in-call');
  await hearEachOther(phone, desk);
});

test('closing the tab mid-call ends the call and frees the line', async ({
  lab,
  gateway,
  line,
  phone,
  desk,
}) => {
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  await phone.page.close();
  await desk.doesNotHear(phone.tone);
  await desk.event('CALL_CLOSED', 1, 25_000);
  expect(await gateway.calls()).toMatchObject([{ cause: 'browser-gone' }]);
  expect(await (await lab.visitor()).leased()).toBe(line.username);
});
