/** Real calls and SIP sessions on a scripted engine, for what takes too long with real phones. */
import { expect, test, vi } from 'vitest';
import { newAccountSchema } from '../../protocol/accounts.js';
import { campaignDefaults, type CampaignPatch } from '../../protocol/campaigns.js';
import { SAMPLES_PER_MS } from '../audio/g711.js';
import { UserAgents } from '../sip/user-agents.js';
import { FakeClock, quietLog as log } from '../testing/fakes.js';
import { ScriptedMedia, ScriptedStack } from '../testing/scripted-engine.js';
import { sleep } from '../util/clock.js';
import { AgentQueue } from './agents/queue.js';
import { ContactCall, type ContactCallServices, type Placement } from './contact-call.js';
import { FakePhone } from './testing/fakes.js';
import type { Verdict } from './verdict.js';

// A sound takes its time, and nobody hears it.
vi.mock('../audio/robot.js', () => ({
  Robot: {
    async open(session, { clock }) {
      const endpoint = await session.createRtp();
      const play = async (pcm: Int16Array, { loop = false } = {}) => {
        if (loop) return new Promise(() => {});
        for (let ms = 0; ms < pcm.length / SAMPLES_PER_MS; ms += 100) await sleep(clock, 100);
      };
      return { endpoint, play, on() {}, once: (_, heard) => heard(), close: () => endpoint.close() };
    },
  },
}));

/** As `ScriptedStack` numbers them. Its 408 is the gateway's own, for a PBX that is silent. */
const responses = [200, 180, 183, 486, 302, 408];
const messageMs = 10_000;

async function dial(settings: CampaignPatch = {}, { mayDial = true } = {}) {
  const clock = new FakeClock();
  const [stack, media] = [new ScriptedStack(), new ScriptedMedia()];
  const agents = new UserAgents({ stack, clock, log, dns: {}, secretFor: () => 'token' } as never);
  const account = {
    id: '1',
    ...newAccountSchema.parse({ username: '801', password: 'x', domain: '10.0.0.1' }),
  };
  const campaign = { ...campaignDefaults, id: 'c', mode: 'message', optOutKey: null, ...settings };
  const phones = campaign.agents.map((number) => new FakePhone(number, clock));
  const placement = {
    ...{ callId: 'call', contact: { number: '201', message: 'Renewal' }, campaign },
    line: { account, agent: agents.add(account) },
    message: campaign.mode === 'message' ? new Int16Array(messageMs * SAMPLES_PER_MS) : undefined,
    queue: new AgentQueue(() => phones, clock),
    mayDial: () => mayDial,
  };
  const services = {
    ...{ media, clock, log, gatewayAddress: '', mediaTimeoutMs: 600_000 },
    ...{ calls: { track() {} }, ledger: { isSpent: () => false } },
    voice: { speak: async () => new Int16Array(8) },
  };
  const call = new ContactCall(placement as unknown as Placement, services as unknown as ContactCallServices);
  const seen = { invites: 0, verdict: undefined as Verdict | undefined, abandoned: [] as boolean[] };
  stack.onInvite = () => void seen.invites++;
  call.on('ended', (verdict) => (seen.verdict = verdict));
  call.on('served', ({ abandoned }) => seen.abandoned.push(abandoned));

  const after = async (ms = 0) => {
    await clock.advance(ms);
    while (media.steps.waiting.length > 0) {
      media.steps.take(0, 0);
      await clock.advance(0);
    }
    return seen.verdict;
  };
  const respond = (status: number) => {
    stack.steps.take(0, responses.indexOf(status));
    return after();
  };
  const hangUp = () => {
    for (const dialog of stack.dialogs) dialog.receive('BYE');
    return after();
  };
  call.start();
  await after();
  return { clock, phones, seen, after, respond, hangUp };
}

test.each([180, 183])('the ring time starts with the %i, however long the PBX took', async (status) => {
  const { after, respond } = await dial({ ringSeconds: 15 });
  await after(30_000);
  await respond(status);
  expect(await after(14_999)).toBeUndefined();
  expect(await after(1)).toEqual({ outcome: 'no-answer', detail: 'no-answer' });
});

test('no INVITE is sent once the right to dial has gone', async () => {
  const { seen } = await dial({}, { mayDial: false });
  expect(seen).toMatchObject({ invites: 0, verdict: { unmade: true } });
});

test.each([
  [1000, { outcome: 'failed', detail: 'hung up before the message' }],
  [6500, { outcome: 'failed', detail: 'hung up after 4 s of 10' }],
  [11_600, { outcome: 'delivered' }],
])('a silent contact who hangs up after %i ms is %j', async (ms, verdict) => {
  const { after, respond, hangUp } = await dial();
  await respond(200);
  await after(ms);
  expect(await hangUp()).toMatchObject(verdict);
});

test.each([
  ['predictive', 3, true],
  ['predictive', 0, false],
  ['progressive', 3, false],
] as const)(
  '%s, with a limit of %i: a call whose agent answers after 3 s counts as abandoned: %s',
  async (mode, abandonLimitPercent, abandoned) => {
    const { phones, seen, after, respond, hangUp } = await dial({
      mode,
      abandonLimitPercent,
      agents: ['101'],
    });
    await respond(200);
    await after(3000);
    phones[0]!.leg.answer();
    await after();
    expect(await hangUp()).toMatchObject({ outcome: 'connected', agent: '101' });
    expect(seen.abandoned).toEqual([abandoned]);
  },
);

test('a contact who hangs up while the agents are busy is abandoned', async () => {
  const { seen, after, respond, hangUp } = await dial({ mode: 'progressive' });
  await respond(200);
  await after(19_000);
  expect(await hangUp()).toMatchObject({ outcome: 'abandoned', detail: 'hung up while waiting' });
  expect(seen.abandoned).toEqual([true]);
});

const frozen = { outcome: 'interrupted', detail: 'the gateway was frozen' };

test('after a freeze, a call that seems unanswered is neither taken back nor retried', async () => {
  const [silent, unheard, ringing] = [await dial(), await dial(), await dial()];
  await ringing.respond(180);
  silent.clock.freeze(33_000);
  expect(await silent.respond(408)).toEqual(frozen);
  for (const { clock, after } of [unheard, ringing]) {
    clock.freeze(60_000);
    expect(await after()).toEqual(frozen);
  }
});

test('after a freeze, a refusal still counts, and so does ringing that goes on to its end', async () => {
  const [busy, ringing] = [await dial(), await dial()];
  await ringing.respond(180);
  for (const { clock } of [busy, ringing]) clock.freeze(10_000);
  expect(await busy.respond(486)).toMatchObject({ outcome: 'busy' });
  expect(await ringing.after(15_000)).toMatchObject({ outcome: 'no-answer' });
});

test('a message that a freeze cuts off is delivered only if the contact stays for the rest', async () => {
  const [leaves, stays] = [await dial(), await dial()];
  for (const { clock, after, respond } of [leaves, stays]) {
    await respond(200);
    await after(4000);
    clock.freeze(20_000);
  }
  expect(await leaves.hangUp()).toMatchObject(frozen);
  expect(await stays.after(messageMs)).toMatchObject({ outcome: 'delivered' });
});
