import { EventEmitter } from 'node:events';
import { expect, test } from 'vitest';
import { newAccountSchema } from '../../protocol/accounts.js';
import { FakeClock, message, quietLog } from '../testing/fakes.js';
import { Pacer } from '../util/pacer.js';
import { Registration } from './registration.js';
import { SipResponse } from './syntax/message.js';
import { UserAgents } from './user-agents.js';

/** Timing alone, over hours. The exchange itself is tested against Kamailio. */
function setUp(answer: (request: any) => SipResponse) {
  const clock = new FakeClock();
  const sent: any[] = [];
  const stack: any = Object.assign(new EventEmitter(), {
    contactAddress: async () => ({ address: '10.0.0.2', port: 5062 }),
    request: async (request: any) => (sent.push({ ...request, at: clock.now() }), answer(request)),
  });
  const agents = new UserAgents({ stack, clock, log: quietLog, dns: {}, secretFor: () => 'token' });
  const agent = agents.add({
    id: '1',
    ...newAccountSchema.parse({ username: '801', password: 'x', domain: '10.0.0.1' }),
  });
  const registration = new Registration(agent, new Pacer(clock, 0));
  void registration.want(true);
  const gaps = () => sent.slice(1).map(({ at }, index) => (at - sent[index].at) / 1000);
  const close = async () => {
    await registration.close();
    agents.remove(agent);
    expect(clock.pending).toBe(0);
  };
  return { clock, sent, registration, gaps, close };
}

test("refreshes follow our own Contact's granted time, with jitter, and closing unregisters", async () => {
  const { clock, sent, gaps, close } = setUp(({ headers }) =>
    message('SIP/2.0 200 OK', {
      Contact: ['<sip:801@desk>;expires=9999', `${headers.Contact[0]};expires=100`],
    }),
  );
  await clock.advance(3_600_000);
  expect(gaps().every((gap) => gap >= 60 && gap <= 80)).toBe(true);
  expect(new Set(gaps()).size).toBeGreaterThan(40);
  await close();
  expect(sent.at(-1).headers).toMatchObject({
    Expires: '0',
    Contact: ['<sip:801@10.0.0.2:5062;line=token>;expires=0'],
  });
});

test.each([
  [
    () => new SipResponse(408, 'no answer'),
    2,
    60,
    'The PBX at 10.0.0.1 cannot be reached for 801: no answer.',
  ],
  [() => message('SIP/2.0 403 Forbidden'), 10, 600, 'The PBX refused the password for 801 (403).'],
])('failure %# is retried ever more slowly, up to a ceiling', async (answer, first, longest, failure) => {
  const { clock, registration, gaps, close } = setUp(answer);
  await clock.advance(3_600_000);
  expect(registration).toMatchObject({ state: 'failed', failure });
  gaps().forEach((gap, index) =>
    expect(Math.abs(gap / Math.min(first * 2 ** index, longest) - 1)).toBeLessThanOrEqual(0.25),
  );
  expect(gaps().length).toBeGreaterThan(8);
  await close();
});

test('behind NAT the Contact becomes the outside address, and the path is kept open', async () => {
  const via = 'SIP/2.0/UDP 10.0.0.2:5062;branch=z9hG4bK1;received=203.0.113.5;rport=61000';
  const { clock, sent, close } = setUp(() => message('SIP/2.0 200 OK', { Via: via }));
  await clock.advance(60_000);
  expect(sent.map(({ method }) => method)).toEqual(['REGISTER', 'REGISTER', 'OPTIONS', 'OPTIONS']);
  expect(sent[1].headers.Contact).toEqual([
    '<sip:801@203.0.113.5:61000;line=token>',
    '<sip:801@10.0.0.2:5062;line=token>;expires=0',
  ]);
  await close();
});

test.each([200, 400])(
  "a dead gateway's Contact is removed, and the line works if that gets %i",
  async (status) => {
    const dead = '<sip:801@10.0.0.9:5062;line=token>';
    const { clock, sent, registration, close } = setUp(({ headers: { Contact } }) =>
      message(`SIP/2.0 ${Contact.length > 1 ? status : 200} X`, {
        Contact: ['<sip:801@desk>', dead, Contact[0]],
      }),
    );
    await clock.advance(1000);
    expect(sent.map(({ headers }) => headers.Contact.slice(1))).toEqual([[], [`${dead};expires=0`]]);
    expect(registration.state).toBe('registered');
    registration.abandon();
    await close();
    expect(sent).toHaveLength(2);
  },
);
