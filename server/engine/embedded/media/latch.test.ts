import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Address } from '../../../util/network.js';
import { Latch } from './latch.js';

const PBX = '203.0.113.5';
const inside = { address: '10.0.0.5', port: 4000 };
const moved = { address: '10.0.0.6', port: 4000 };
const outside = { address: PBX, port: 61_000 };
const neighbour = { address: PBX, port: 61_002 };
const stranger = { address: '198.51.100.9', port: 4000 };

function negotiated(remote: Address) {
  const latch = new Latch();
  latch.negotiate(remote, PBX, 0);
  const takes = (from: Address, now: number) => latch.admits(from, now) && (latch.heard(from, now), true);
  return { latch, takes };
}

test('nothing is taken before a negotiation', () => {
  expect(new Latch().admits(outside, 0)).toBe(false);
});

test('a source behind NAT is latched once, and keeps its place through a silence', () => {
  const { latch, takes } = negotiated(inside);
  expect(latch.destination).toEqual(inside);
  expect([takes(stranger, 0), takes(outside, 10), takes(neighbour, 60_000)]).toEqual([false, true, false]);
  expect(latch.destination).toEqual(outside);
});

test('the negotiated address takes over from a latched one for good', () => {
  const { latch, takes } = negotiated(inside);
  expect([takes(outside, 0), takes(inside, 20), takes(outside, 40)]).toEqual([true, true, false]);
  expect(latch.destination).toEqual(inside);
});

test('a session refresh lets a new NAT port in only if the old has gone quiet', () => {
  const { latch, takes } = negotiated(inside);
  takes(outside, 0);
  latch.negotiate(inside, PBX, 10);
  expect(latch.destination).toEqual(outside);
  expect([takes(neighbour, 15), takes(outside, 20), takes(neighbour, 5000)]).toEqual([false, true, false]);
  latch.negotiate(inside, PBX, 6000);
  expect([takes(neighbour, 6010), latch.destination]).toEqual([true, neighbour]);
});

test("after a move, the old source's last packets do not use up the latch", () => {
  const { latch, takes } = negotiated(inside);
  takes(outside, 0);
  latch.negotiate(moved, PBX, 10);
  expect([takes(outside, 20), latch.destination]).toEqual([true, moved]);
  expect([takes(neighbour, 30), takes(outside, 40), latch.destination]).toEqual([true, false, neighbour]);
});

test('a peer whose SDP moves while its NAT port stays is found again', () => {
  const { latch, takes } = negotiated(inside);
  takes(outside, 0);
  latch.negotiate(moved, PBX, 10);
  expect([takes(outside, 1500), latch.destination]).toEqual([true, outside]);
});

test('a media host that the peer has left is a stranger', () => {
  const { latch, takes } = negotiated(inside);
  takes(inside, 0);
  latch.negotiate(moved, PBX, 10);
  expect([takes(inside, 5000), latch.destination]).toEqual([false, moved]);
});

test("in any order of events, only the peer's addresses are heard or sent to", () => {
  const steps = fc.array(
    fc.tuple(fc.boolean(), fc.constantFrom(inside, moved, outside, neighbour, stranger), fc.nat(2000)),
  );
  fc.assert(
    fc.property(steps, (all) => {
      const { latch, takes } = negotiated(inside);
      let [remote, now] = [inside, 0];
      for (const [negotiates, address, wait] of all) {
        now += wait;
        if (negotiates) latch.negotiate((remote = address), PBX, now);
        else if (takes(address, now)) expect([PBX, remote.address]).toContain(address.address);
        else expect(address).not.toBe(remote);
        expect([PBX, remote.address]).toContain(latch.destination!.address);
      }
    }),
    { numRuns: 300 },
  );
});
