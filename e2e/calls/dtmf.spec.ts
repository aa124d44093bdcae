import { expect, hearEachOther, test } from '../lab/index.js';

async function pressKeys(phone, keys: string) {
  for (const key of keys) await phone.press(key);
}

const info = (digit: string) => ({
  headers: ['Content-Type: application/dtmf-relay'],
  body: `Signal=${digit}\nDuration=160`,
});
const signals = (messages) => messages.map(({ body }) => /Signal=\s*(\S+)/.exec(body)?.[1]).join('');

test('digits go both ways as RFC 4733 events', async ({ pbx, phone, desk }) => {
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  await pressKeys(phone, '110*#');
  await expect.poll(() => desk.digits).toBe('110*#');
  await desk.sendDigits('9');
  await expect(phone.receivedDigits).toHaveText(/^\D*9$/);
  await hearEachOther(phone, desk);
  expect(pbx.trace.list('INFO')).toEqual([]);
});

test("the peer's own payload type for events is used, both ways", async ({ lab, line, phone }) => {
  const peer = await lab.sipp((s) => s.call(line.username, { sdp: { dtmf: 96 } }).accept('BYE'));
  await phone.answer();
  await hearEachOther(phone, peer);
  expect((await peer.received.find('200 INVITE')).body).toContain('a=rtpmap:96 telephone-event/8000');
  await pressKeys(phone, '42');
  await expect.poll(() => peer.digits).toBe('42');
  await peer.rtp.sendDigits('77#');
  await expect(phone.receivedDigits).toHaveText(/^\D*77#$/);
});

for (const [reason, account, sdp] of [
  ['the peer has no events', {}, { dtmf: false }],
  ['the account says so', { dtmf: 'info' }, {}],
] as const) {
  test(`digits go by INFO when ${reason}`, async ({ lab }) => {
    await lab.addLine(account);
    const peer = await lab.sipp((s) =>
      s
        .answer({ sdp })
        .accept('INFO')
        .accept('INFO')
        .ask('INFO', info('8'))
        .ask('INFO', info('*'))
        .accept('BYE'),
    );
    const phone = await lab.phone();
    await phone.call(peer.number);
    await pressKeys(phone, '5#');
    await expect(phone.receivedDigits).toHaveText(/^\D*8\*$/);
    expect(signals(peer.received.list('INFO'))).toBe('5#');
    await hearEachOther(phone, peer);
    expect(peer.digits).toBe('');
  });
}
