/** Real calls, parties and SIP sessions, with the visitor, the far end, the engine and time in random order. */
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { newAccountSchema } from '../../protocol/accounts.js';
import { isOver } from '../../protocol/call.js';
import { defaultSite } from '../../protocol/sites.js';
import { UserAgents } from '../sip/user-agents.js';
import { Gate } from '../sites/gate.js';
import { FakeClock, quietLog } from '../testing/fakes.js';
import { ScriptedMedia, ScriptedStack, sdpWith, type Steps } from '../testing/scripted-engine.js';
import { Call } from './call.js';
import { Controls } from './controls.js';
import { Party } from './party.js';

// A robot has a real socket, whose timing no seed could repeat.
vi.mock('../audio/robot.js', () => ({
  Robot: {
    async open(session: any) {
      const endpoint = await session.createRtp();
      return { endpoint, play: async () => {}, close: () => endpoint.close() };
    },
  },
}));

const offer = { id: 1, sdp: '' };
const buttons = 'answer media forward hold resume dtmf transfer consult switch complete-transfer go-back';

function setUp(direction: 'out' | 'in') {
  const clock = new FakeClock();
  const [stack, media]: any[] = [new ScriptedStack(), new ScriptedMedia()];
  const errors: unknown[] = [];
  const log = { ...quietLog, error: (...what: unknown[]) => void errors.push(what) };
  const agents = new UserAgents({ stack, clock, log, dns: {} as never, secretFor: () => 'token' });
  const account = newAccountSchema.parse({ username: '801', password: 'x', domain: '10.0.0.1' });
  const agent = agents.add({ id: '1', ...account });
  const tickets = new Set<object>();
  const ledger: any = {
    isSpent: () => false,
    admit() {
      const settle = () => void tickets.delete(ticket);
      const ticket = { release: settle, handOver: settle };
      tickets.add(ticket);
      return ticket;
    },
  };
  const site = { ...defaultSite('default'), allowedNumbers: ['2XXX'] };
  const gate = new Gate({ site: () => site, address: '', grant: {}, ledger, clock, practiceNumbers: [] });
  const context = { agent, gate, media, clock, log, gatewayAddress: '', mediaTimeoutMs: 60_000 };

  let incoming: any;
  agent.on('call', (call) => (incoming = call));
  if (direction === 'in') stack.ring();
  const first = new Party(incoming ?? gate.admit('2001'), context);
  const call = new Call(first, { ...context, codec: 'PCMU', send() {} });
  const views = [call.view];
  call.on('change', () => views.push(call.view));
  stack.onInvite = () =>
    void (media.connected && !call.ending ? 0 : errors.push('an INVITE that nobody can hear'));
  if (direction === 'out') call.connect(offer);
  const controls = new Controls(call, incoming);
  return {
    clock,
    stack,
    media,
    errors,
    tickets,
    call,
    views,
    controls,
    close: () => agents.remove(agent),
  };
}

type World = ReturnType<typeof setUp>;

const dialogOf = ({ stack }: World, n: number) => [...stack.dialogs][n % (stack.dialogs.size || 1)];
const reinvite = (direction: string) => (world: World, n: number) =>
  dialogOf(world, n)?.receive('INVITE', { 'Content-Type': 'application/sdp' }, sdpWith(direction));

/** Takes every step of these queues, with the happy outcome. */
async function catchUp({ clock }: World, ...queues: Steps[]) {
  do {
    for (const steps of queues) steps.take(0, 0);
    await clock.advance(0);
  } while (queues.some(({ waiting }) => waiting.length > 0));
}

/** Each with its weight: what ends a call is rare, so that most runs get far. */
const events: Record<string, [number, (world: World, n: number, choice: number) => unknown]> = {
  'media step': [6, ({ media }, n, choice) => media.steps.take(n, choice)],
  'media catches up': [10, (world) => catchUp(world, world.media.steps)],
  'far agrees': [6, ({ stack }, n) => stack.steps.take(n, 0)],
  'far responds': [10, ({ stack }, n, choice) => stack.steps.take(n, choice)],
  'all catch up': [8, (world) => catchUp(world, world.media.steps, world.stack.steps)],
  ...Object.fromEntries(
    buttons.split(' ').map((type) => {
      const command: any = { type, offer, number: '2002', digit: '1' };
      return [
        type,
        [type === 'forward' ? 1 : 4, ({ call, controls }: World) => call.ending || controls.press(command)],
      ];
    }),
  ),
  'hang up': [1, ({ call }) => call.hangUp()],
  'browser lost': [1, ({ call }) => [call.browser.endpoint].forEach((endpoint: any) => endpoint?.lose())],
  'media server lost': [1, ({ media }, n) => n % 4 === 0 && media.loss.resolve()],
  'time passes': [3, ({ clock }, n) => clock.advance([500, 4000, 16_000, 130_000][n % 4])],
  'far hold': [2, reinvite('sendonly')],
  'far resume': [2, reinvite('sendrecv')],
  'far bye': [2, (world, n) => dialogOf(world, n)?.receive('BYE')],
  'far cancel': [1, ({ stack }) => stack.cancel()],
  'far refer': [3, (world, n) => dialogOf(world, n)?.receive('REFER', { 'Refer-To': '<sip:2003@x>' })],
  'far notify': [
    3,
    (world, n, choice) =>
      dialogOf(world, n)?.receive('NOTIFY', { Event: 'refer' }, `SIP/2.0 ${[100, 200, 486][choice % 3]} X`),
  ],
  'far replaces': [
    3,
    (world, n) => world.stack.ring({ Replaces: `${dialogOf(world, n)?.callId};to-tag=ours;from-tag=theirs` }),
  ],
};

const names = Object.entries(events).flatMap(([name, [weight]]) => Array<string>(weight).fill(name));
const event = fc.tuple(fc.noBias(fc.constantFrom(...names)), fc.nat(11), fc.nat(5));

/** Once the media server has caught up, the visitor is joined to the party that they are turned to, unless they hold it. */
function expectRightAudio({ call, media }: World) {
  const { active, browser, ending } = call;
  if (ending || !browser.endpoint) return;
  expect(media.bridges.get(browser.endpoint)).toBe(active.heldByUs ? undefined : active.endpoint);
}

test(
  'in any order of events a call joins the right parties, ends once, and leaves nothing',
  { timeout: 300_000 },
  async () => {
    const reached = new Set<string>();
    const openings = fc.constantFrom([], ['answer', 'media catches up'], ['answer', 'all catch up']);
    const story = fc.array(event, { maxLength: 40, size: 'max' });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom('out', 'in'), openings, story, async (direction, opening, story) => {
        const world = setUp(direction);
        const { call, clock, stack, media, views } = world;
        for (const [name, n, choice] of [...opening.map((name) => [name, 0, 0] as const), ...story]) {
          await events[name][1](world, n, choice);
          await clock.advance(0);
          if (media.steps.waiting.length === 0) expectRightAudio(world);
        }

        let closed = false;
        void call.closed.then(() => (closed = true));
        call.hangUp();
        // Long enough for the wait after a 491, and for no timer that an ending should have cleared.
        for (const ms of [0, 4000, 4000]) {
          await clock.advance(ms);
          await catchUp(world, media.steps, stack.steps);
        }
        world.close();
        expect(views.filter(({ state }) => isOver(state))).toEqual([views.at(-1)]);
        expect({
          closed,
          errors: world.errors,
          left: [stack.dialogs, stack.unanswered, media.endpoints, world.tickets].map(({ size }) => size),
          sessions: media.sessions,
          timers: clock.pending,
        }).toEqual({ closed: true, errors: [], left: [0, 0, 0, 0], sessions: 0, timers: 0 });
        for (const { state, waiting } of views) reached.add(state).add(waiting ? 'consulting' : state);
      }),
      { numRuns: Number(process.env.PROPERTY_RUNS ?? 1000) },
    );
    expect([...reached]).toEqual(
      expect.arrayContaining(['early-media', 'both-held', 'consulting', 'transferred', 'busy', 'error']),
    );
  },
);
