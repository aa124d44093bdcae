import { expect } from '@playwright/test';
import { sequenceDistance, timestampDistance } from '../../server/audio/rtp.js';
import { levelAt, type Sound, toneLevel } from '../lab/ear.js';
import type { Peer, Received } from './peer.js';

/** For how many milliseconds a recording has the tone. */
export function lengthOf(hz: number, { samples, rate }: Sound) {
  const all = Array.from(samples);
  let ms = 0;
  for (let at = 0; at < all.length; at += rate / 50) {
    if (levelAt({ samples: all.slice(at, at + rate / 25), rate }, hz) > toneLevel / 3) ms += 20;
  }
  return ms;
}

/** One SSRC, no sequence number missing, and timestamps that only rise. */
export function expectOneStream(packets: Received[]) {
  expect(packets.length).toBeGreaterThan(10);
  expect(new Set(packets.map(({ ssrc }) => ssrc)).size, 'SSRCs').toBe(1);
  const steps = packets
    .slice(1)
    .map((packet, index) => sequenceDistance(packet.sequence, packets[index].sequence));
  expect(new Set(steps), 'steps between sequence numbers').toEqual(new Set([1]));
  const audio = packets.filter(({ ms }) => ms);
  const back = audio
    .slice(1)
    .filter(({ timestamp }, index) => timestampDistance(timestamp, audio[index].timestamp) <= 0);
  expect(back.length, 'timestamps that do not rise').toBe(0);
}

/** Timestamps have kept to the clock. The quickest packet at each end stands for it, as it waited least. */
export function expectOnTheClock(packets: Received[]) {
  const offsets = packets.map(
    ({ arrival, timestamp }) => arrival - timestampDistance(timestamp, packets[0].timestamp) / 8,
  );
  const behindMs = Math.min(...offsets.slice(-10)) - Math.min(...offsets.slice(0, 10));
  expect(behindMs, 'ms behind the clock').toBeLessThan(250);
  // A run that begins with a late packet is ahead by as much from then on. A busy machine makes such packets.
  const gaps = packets.slice(1).map(({ arrival }, index) => arrival - packets[index].arrival);
  const stalledMs = gaps.filter((ms) => ms > 100).reduce((sum, ms) => sum + ms, 0);
  expect(-behindMs, 'ms ahead of the clock').toBeLessThan(250 + stalledMs);
}

/** What PBXs do to their streams as they pass a call from prompt to queue to agent. */
export const upsets: Record<string, (peer: Peer) => unknown> = {
  'a new SSRC with new numbers': (peer) =>
    Object.assign(peer, { ssrc: 7, sequence: 65_530, timestamp: 2 ** 32 - 800 }),
  'sequence numbers that leap ahead': (peer) => (peer.sequence += 20_000),
  'sequence numbers that go back': (peer) => (peer.sequence -= 5000),
  'timestamps that leap ahead': (peer) => (peer.timestamp += 8_000_000),
  'timestamps that go back': (peer) => (peer.timestamp -= 80_000_000),
  'longer packets': (peer) => (peer.packetMs = 30),
  'shorter packets': (peer) => (peer.packetMs = 10),
};
