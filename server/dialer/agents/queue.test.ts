import { expect, test } from 'vitest';
import { closeCodes } from '../../../protocol/socket.js';
import { FakeClock, quietLog } from '../../testing/fakes.js';
import { caller, FakeLeg, FakePhone } from '../testing/fakes.js';
import type { Agent } from './agent.js';
import { BrowserAgent } from './browser-agent.js';
import { AgentQueue } from './queue.js';

function floor(count: number, predictive = false) {
  const clock = new FakeClock();
  const phones = Array.from({ length: count }, (_, n) => new FakePhone(`${101 + n}`, clock));
  const agents: Agent[] = [];
  const queue = new AgentQueue(() => agents, clock);
  const join = (agent: Agent) => agents.push(agent.on('change', () => queueMicrotask(() => queue.assign())));
  phones.forEach(join);
  const answers = (number: string) => {
    const contact = { host: new FakeLeg(clock), got: 'waiting' };
    const { signal } = new AbortController();
    void queue
      .wait({ host: contact.host, caller: caller(number), waitMs: 20_000, predictive, signal })
      .then((connected) => (contact.got = connected?.agent.name ?? 'nobody'));
    return contact;
  };
  const after = async (ms: number) => {
    await clock.advance(ms);
    return agents.map(({ state }) => state).join(' ');
  };
  return { clock, phones, queue, join, answers, after };
}

test('the free phones ring together, and the next contact gets those who did not answer', async () => {
  const { clock, phones, queue, answers, after } = floor(3);
  const [first, second] = [answers('201'), answers('202')];
  expect(await after(1000)).toBe('ringing ringing ringing');
  expect(phones[0]!.leg.callerName).toBe('201 Renewal');
  phones[1]!.leg.answer();
  expect(await after(0)).toBe('ringing talking ringing');
  expect([first.got, second.got, phones[0]!.leg.callerName]).toEqual(['102', 'waiting', '202 Renewal']);

  phones[2]!.leg.answer();
  await after(0);
  void phones[1]!.leg.close();
  expect(await after(4999)).toBe('ready wrap-up talking');
  expect(queue.floor).toEqual({
    free: 1,
    talkingSince: [clock.now() - 4999],
    wrappingUntil: [clock.now() + 1],
  });
  expect(await after(1)).toBe('ready ready talking');
  expect(clock.pending).toBe(0);
});

test('an agent who comes free joins a phone that rings in vain', async () => {
  const { phones, answers, after } = floor(2);
  answers('201');
  await after(0);
  phones[0]!.leg.answer();
  await after(0);
  const contact = answers('202');
  void phones[0]!.leg.close();
  expect(await after(5000)).toBe('ringing ringing');
  phones[0]!.leg.answer();
  expect([await after(0), contact.got]).toEqual(['talking ready', '101']);
});

test('a phone that fails is rested for longer each time, and no contact is called for it meanwhile', async () => {
  const { phones, queue, answers, after } = floor(1);
  const contact = answers('201');
  await after(0);
  phones[0]!.leg.end({ state: 'busy', cause: 'remote' });
  expect([await after(4999), queue.floor.free]).toEqual(['unreachable', 0]);
  expect(phones[0]!.status.missed).toBe('busy');
  expect(await after(1)).toBe('ringing');
  expect([await after(15_000), contact.got]).toEqual(['unreachable', 'nobody']);
  expect(phones[0]!.status.missed).toBe('no-answer');
  expect([await after(9999), await after(1)]).toEqual(['unreachable', 'ready']);
});

test('a contact who hangs up frees the phones', async () => {
  const { clock, answers, after } = floor(2);
  const contact = answers('201');
  await after(3000);
  void contact.host.close();
  expect([await after(0), contact.got, clock.pending]).toEqual(['ready ready', 'nobody', 0]);
});

test('predictive: each contact gets one agent, and one who has none after 2 s is given up', async () => {
  const { phones, answers, after } = floor(2, true);
  const first = answers('201');
  expect(await after(100)).toBe('ringing ready');
  const [second, third] = [answers('202'), answers('203')];
  await after(0);
  for (const { leg } of phones) leg.answer();
  await after(1999);
  expect([first.got, second.got, third.got]).toEqual(['101', '102', 'waiting']);
  await after(1);
  expect(third.got).toBe('nobody');
});

test('a browser whose audio does not come is paused, and a phone takes its contact', async () => {
  const { clock, phones, join, answers, after } = floor(1);
  const sent: any[] = [];
  const left: unknown[] = [];
  const browser = new BrowserAgent(
    { id: 'link', campaign: 'c', name: 'Desk 1', createdAt: '' },
    { name: 'C', state: 'running', results: [] },
    {
      clock,
      log: quietLog,
      ice: { stunUrls: [], turnUrls: [] },
      saveResult: async () => undefined,
      left: (agent) => left.push(agent),
    },
  );
  const socket = {
    send: (message: unknown) => sent.push(message),
    close: (code: number) => sent.push({ code }),
  };
  join(browser);
  browser.connect(socket, undefined);
  expect(await after(10)).toBe('ready paused');
  answers('200');
  await after(0);
  phones[0]!.leg.answer();
  browser.receive({ type: 'agent-ready' });
  const contact = answers('201');
  void phones[0]!.leg.close();
  expect(await after(7999)).toBe('ready ringing');
  expect(await after(1)).toBe('ringing paused');
  expect(sent.findLast(({ type }) => type === 'agent').agent).toMatchObject({
    wantsCalls: false,
    contact: { number: '201' },
  });
  phones[0]!.leg.answer();
  await after(0);
  expect(contact.got).toBe('101');

  const { token } = sent.find(({ type }) => type === 'welcome');
  browser.receive({ type: 'agent-ready' });
  browser.linkClosed(socket);
  expect(await after(29_000)).toBe('talking offline');
  browser.connect(socket, token);
  expect(await after(29_000)).toBe('talking ready');
  const other = { ...socket };
  browser.connect(other, undefined);
  expect(sent).toContainEqual({ code: closeCodes.replaced });
  expect(await after(0)).toBe('talking paused');
  browser.linkClosed(other);
  await after(30_000);
  expect([left, clock.pending]).toEqual([[browser], 0]);
});
