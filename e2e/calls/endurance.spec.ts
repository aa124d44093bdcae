/** What takes real time. The waits of each test run side by side, and the file sorts early to overlap the rest. */
import { expect, hearEachOther, test } from '../lab/index.js';
import { deadOffer } from '../lab/visitor.js';

// The shortest interval that RFC 4028 allows.
const intervalMs = 90_000;
const timer = (refresher: string) => [
  'Supported: timer',
  'Require: timer',
  `Session-Expires: 90;refresher=${refresher}`,
];

test('calls outlive their session timers, with either refresher, unless the refresh stops @slow', async ({
  lab,
  gateway,
}) => {
  test.setTimeout(intervalMs + 120_000);
  const ours = { headers: timer('uac') };
  const scripts = {
    'we refresh': (s) => s.answer(ours).accept('INVITE', ours).accept('INVITE', ours).accept('INVITE', ours),
    'they refresh': (s) => {
      s.answer({ headers: timer('uas') });
      s.wait(31_000).ask('UPDATE', { headers: timer('uac') });
      s.wait(45_000).ask('INVITE', { headers: timer('uac'), sdp: true });
      return s.wait(15_000);
    },
  };
  const call = async (write) => {
    const peer = await lab.sipp(write);
    await lab.addLine();
    const phone = await lab.phone();
    await phone.call(peer.number);
    await hearEachOther(phone, peer);
    return { peer, phone };
  };
  const refreshed = [];
  for (const script of Object.values(scripts))
    refreshed.push(await call((s) => script(s).pause().accept('BYE')));
  const neglected = await call((s) => s.answer({ headers: timer('uas') }).accept('BYE'));

  await neglected.peer.finished(intervalMs);
  expect((await gateway.calls())[0]).toMatchObject({ cause: 'session-expired' });
  for (const { peer, phone } of refreshed) {
    await peer.proceed(intervalMs);
    await phone.shows('in-call');
    await hearEachOther(phone, peer);
    await phone.hangUp();
    await peer.finished();
  }
});

test('the call goes on when the NOTIFY of a transfer never comes', async ({ lab, phone }) => {
  const peer = await lab.sipp((s) => {
    s.answer().accept('INVITE', { sdp: { direction: 'recvonly' } });
    s.expect('REFER').reply(202).accept('INVITE').accept('BYE');
  });
  await phone.call(peer.number);
  await phone.transfer('2999');
  await phone.notice('transfer', 70_000);
  await phone.shows('in-call');
  await hearEachOther(phone, peer);
});

test('a browser that never completes ICE, or stops answering pings, holds nothing @slow', async ({
  lab,
  gateway,
  pbx,
  line,
}) => {
  const frozen = await lab.visitor();
  await frozen.leased();
  frozen.socket.pause();

  const answering = await lab.visitor();
  await lab.addLine();
  const number = await answering.leased();
  const caller = await lab.baresip();
  await caller.dial(number);
  await answering.next('call', ({ call }) => call.state === 'incoming');
  answering.send({ type: 'answer', offer: deadOffer });

  const calling = await lab.visitor();
  await lab.addLine();
  await calling.leased();
  calling.send({ type: 'call', number: '4486', offer: deadOffer });

  for (const visitor of [answering, calling]) {
    expect(await visitor.outcome()).toMatchObject({ state: 'error', cause: 'browser-media-failed' });
  }
  await caller.event('CALL_CLOSED');
  expect(pbx.fromGateway.list('INVITE')).toEqual([]);
  const leased = async () => (await gateway.api('GET', `/accounts/${line.id}`)).leased;
  await expect.poll(leased, { timeout: 35_000 }).toBe(false);
});
