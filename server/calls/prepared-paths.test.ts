import { beforeEach, expect, it } from 'vitest';
import { preparedMs } from '../../protocol/socket.js';
import { FakeClock } from '../testing/fakes.js';
import { deferred } from '../util/deferred.js';
import { PathSlot, PreparedPaths } from './prepared-paths.js';

const site: any = { id: 'shop', limits: { connectionsPerAddress: 2 } };
const offer = { id: 1, sdp: 'offer' };
let clock: FakeClock;
let paths: PreparedPaths;
let sessions: Set<object>;
let endpoints: { answer: string; closed: boolean; lose(): void }[];

function openSession() {
  const session = {
    lost: deferred().promise,
    close: async () => void sessions.delete(session),
    async createWebRtc(_: string, codec: string) {
      const { promise: lost, resolve: lose } = deferred();
      const answer = `${codec} ${endpoints.length}`;
      const close = async () => void (endpoint.closed = true);
      const endpoint = { answer, closed: false, connected: Promise.resolve(true), lost, lose, close };
      endpoints.push(endpoint);
      return endpoint;
    },
  };
  sessions.add(session);
  return Promise.resolve(session);
}

const slotAt = (address: string) => new PathSlot(paths, { siteId: site.id, address });
const answerToCall = async (slot: PathSlot, sdp: string, codec: any) =>
  (await (await slot.openSession()).createWebRtc(sdp, codec)).answer;

beforeEach(() => {
  clock = new FakeClock();
  sessions = new Set();
  endpoints = [];
  const media: any = { openSession };
  paths = new PreparedPaths({ media, clock, most: 3 });
});

it('gives a call the path that was prepared for its offer, which then neither expires nor counts', async () => {
  const slot = slotAt('a');
  expect(await slot.prepare(site, offer)).toBe('PCMU 0');
  expect(await answerToCall(slot, offer.sdp, 'PCMU')).toBe('PCMU 0');
  slot.close();
  await clock.advance(preparedMs);
  expect(sessions.size).toBe(1);
  for (const address of 'aab') expect(await slotAt(address).prepare(site, offer)).toBeDefined();
});

it('makes a new endpoint for another offer or codec, and guesses that codec next time', async () => {
  const slot = slotAt('a');
  await slot.prepare(site, offer);
  expect(await answerToCall(slot, offer.sdp, 'opus')).toBe('opus 1');
  expect(await slot.prepare(site, offer)).toBe('opus 2');
  expect(await answerToCall(slot, 'another offer', 'opus')).toBe('opus 3');
  expect(endpoints.map(({ closed }) => closed)).toEqual([true, false, true, false]);
});

it('holds few for one address and few in all, and still carries the calls of those refused', async () => {
  const slots = [...'aaabc'].map(slotAt);
  const answers = await Promise.all(slots.map((slot) => slot.prepare(site, offer)));
  expect(answers.map(Boolean)).toEqual([true, true, false, true, false]);
  expect(await answerToCall(slots[4], offer.sdp, 'PCMU')).toBe('PCMU 3');
});

it('lets go of a path that is lost, replaced, left or never used', async () => {
  const [lost, left, unused] = [...'abc'].map(slotAt);
  for (const slot of [lost, left, unused]) await slot.prepare(site, offer);
  endpoints[0].lose();
  left.close();
  await clock.advance(0);
  expect(await left.prepare(site, offer)).toBeUndefined();
  expect(await unused.prepare(site, offer)).toBeDefined();
  await clock.advance(preparedMs - 1);
  expect(sessions.size).toBe(1);
  await clock.advance(1);
  expect([sessions.size, clock.pending]).toEqual([0, 0]);
});

it('makes only so many in a second, and keeps one address from using them all', async () => {
  const churn = async (addressOf: (index: number) => string) => {
    const before = endpoints.length;
    for (let index = 0; index < 1000; index++) {
      const slot = slotAt(addressOf(index));
      await slot.prepare(site, offer);
      slot.close();
      await clock.advance(50);
    }
    return endpoints.length - before;
  };
  expect(await churn(() => 'a')).toBeLessThanOrEqual(120);
  expect(await churn(String)).toBeLessThanOrEqual(20 + 50 * 10);
});
