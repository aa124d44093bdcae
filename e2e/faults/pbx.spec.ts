/** The PBX, and the network toward it. */
import { execFileSync } from 'node:child_process';
import { expect, hearEachOther, test } from '../lab/index.js';
import { liveCall } from './rig.js';

test('a PBX goes silent and restarts: the live call goes on, a new one fails with a cause, lines come back @slow', async ({
  lab,
  gateway,
}) => {
  const pbx = await lab.ownPbx();
  const { line: busy, phone: talker, peer } = await liveCall(lab);
  const idle = await lab.addLine();
  const phone = await lab.phone();

  pbx.freeze();
  await phone.dial('2999');
  await hearEachOther(talker, peer);
  await phone.shows('unavailable', 45_000);
  await expect.poll(async () => (await gateway.calls())[0].cause).toBe('pbx-unreachable');

  // It has lost its registrations, and the next refresh is minutes away.
  await pbx.stop();
  await pbx.start();
  for (const { username } of [busy, idle])
    await expect.poll(() => pbx.contacts(username), { timeout: 35_000, intervals: [100] }).toHaveLength(1);
  const caller = await lab.sipp((s) => s.call(idle.username).accept('BYE'));
  await phone.answer();
  await Promise.all([hearEachOther(phone, caller), hearEachOther(talker, peer)]);
  await talker.hangUp();
  await peer.finished();
});

/** Drops 5 of every 25 UDP packets each way between two ports, some of them in a row. */
function losePackets(a: number, b: number) {
  const nft = (rules: string) => execFileSync('nft', ['-f', '-'], { input: rules, encoding: 'utf8' });
  const table = `table ip loss${a}`;
  const rule = (from: number, to: number) =>
    `udp sport ${from} udp dport ${to} numgen inc mod 25 { 0, 6, 7, 13, 21 } counter drop`;
  nft(`${table} {\nchain input {\ntype filter hook input priority 0\n${rule(a, b)}\n${rule(b, a)}\n}\n}\n`);
  return {
    dropped: () => [...nft(`list ${table}\n`).matchAll(/packets (\d+)/g)].map(([, count]) => Number(count)),
    end: () => nft(`delete ${table}\n`),
  };
}

test('with 20% of SIP packets lost, a line registers and every kind of call completes', async ({ lab }) => {
  test.skip(!process.env.LAB_ROUTER_PID, 'This needs the network namespace of the lab.');
  const pbx = await lab.ownPbx();
  const loss = losePackets(pbx.port, lab.sipPort);
  lab.defer(loss.end);
  const line = await lab.addLine();
  const [phone, desk] = await Promise.all([lab.phone(), lab.baresip()]);

  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  await phone.hangUp();
  await desk.event('CALL_CLOSED');
  await phone.dial('4486');
  await phone.shows('busy');

  await desk.dial(line.username);
  await phone.shows('incoming');
  await desk.hangUp();
  await phone.shows('cancelled');
  await desk.dial(line.username);
  await phone.answer();
  await hearEachOther(phone, desk);
  await phone.press('Hold');
  await phone.shows('local-held');
  await phone.press('Resume');
  await phone.shows('in-call');
  await phone.hears(desk.tone);
  await desk.hangUp();
  await phone.shows('completed');

  // No repeated message has become a second call.
  const states = async () => (await lab.gateway.calls()).map(({ state }) => state);
  await expect.poll(states).toEqual(['completed', 'cancelled', 'busy', 'completed']);
  for (const dropped of loss.dropped()) expect(dropped).toBeGreaterThanOrEqual(4);
});
