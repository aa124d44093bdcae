/** A stream's whole way: Inbound, Converter, Outbound. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Converter, type Format } from './converter.js';
import { decodeG711, encodeG711 } from './g711.js';
import { Inbound } from './inbound.js';
import { opusDecoder, opusEncoder } from './opus.js';
import { Outbound } from './outbound.js';
import { parseRtp, type RtpPacket, sequenceDistance, timestampDistance } from './rtp.js';
import { pitchOf, tone } from './testing/tones.js';

function path(format: Format = { codec: 'PCMU' }) {
  const [inbound, outbound, out] = [new Inbound(), new Outbound(), [] as RtpPacket[]];
  const converter = new Converter(format, (frame) => {
    const data = outbound.audio(frame, 0);
    if (data) out.push(parseRtp(data)!);
  });
  return {
    inbound,
    out,
    feed(packet: RtpPacket, arrival: number, codec: Format['codec'] = 'PCMU') {
      const frame = inbound.audio(packet, codec, arrival);
      if (frame) converter.push(frame);
    },
    sequences: () => out.map(({ sequence }) => sequenceDistance(sequence, out[0]!.sequence)),
    times: (rate = 8) => out.map(({ timestamp }) => timestampDistance(timestamp, out[0]!.timestamp) / rate),
  };
}

/** The nth packet of a well-behaved sender, whose numbers are about to wrap. */
const nth = (n: number, changes: Partial<RtpPacket> = {}, ms = 20): RtpPacket => ({
  payloadType: 0,
  marker: false,
  sequence: (65_530 + n) & 0xffff,
  timestamp: (2 ** 32 - 1000 + 8 * ms * n) >>> 0,
  ssrc: 1,
  payload: Buffer.alloc(8 * ms, n + 1),
  ...changes,
});
const upTo = (count: number) => Array.from({ length: count }, (_, n) => n);

describe('what the network does stays visible', () => {
  test('any loss, reordering and duplication keeps its places, and is counted', () => {
    const fates = fc.array(fc.array(fc.nat(90), { maxLength: 2 }), {
      minLength: 1,
      maxLength: 60,
      size: 'max',
    });
    fc.assert(
      fc.property(fates, (delays) => {
        const arrivals = [[0], ...delays].flatMap((copies, n) =>
          copies.map((delay) => ({ n, at: 20 * n + delay })),
        );
        arrivals.sort((a, b) => a.at - b.at);
        const { feed, sequences, times, inbound } = path();
        for (const { n, at } of arrivals) feed(nth(n), at);
        const expected = [...new Set(arrivals.map(({ n }) => n))];
        expect(sequences()).toEqual(expected);
        expect(times()).toEqual(expected.map((n) => 20 * n));
        expect(inbound.reception.packetsLost).toBe(Math.max(...expected) + 1 - expected.length);
      }),
      { numRuns: 300 },
    );
  });

  test('a stall followed by a burst leaves the timestamps on the clock', () => {
    const { feed, times } = path();
    for (const n of upTo(20)) feed(nth(n), n < 5 ? 20 * n : Math.max(20 * n, 300));
    expect(times()).toEqual(upTo(20).map((n) => 20 * n));
  });

  test('reports give the loss since the last one, and the jitter', () => {
    const { feed, inbound } = path();
    for (const n of [0, 1, 3]) feed(nth(n), 20 * n);
    expect(inbound.reception.report()).toEqual({ fractionLost: 64, packetsLost: 1, highestSequence: 65_533 });
    expect(inbound.reception.report()).toBeUndefined();
    for (let n = 4; n < 200; n++) feed(nth(n), 20 * n + 6 * (n % 2));
    expect(inbound.reception.report()).toEqual({ fractionLost: 0, packetsLost: 1, highestSequence: 65_729 });
    expect(inbound.reception.jitterMs).toBeCloseTo(6);
  });
});

describe('what the sender does is hidden', () => {
  test('under any mix of leaps, pauses and packet times, the stream is unbroken and follows the clock', () => {
    const leap = (least: number, most: number) =>
      fc.oneof(
        fc.constant(0),
        fc.integer({ min: least, max: most }),
        fc.integer({ min: -most, max: -least }),
      );
    const stretches = fc.array(
      fc.record({
        newSsrc: fc.boolean(),
        sequenceLeap: leap(200, 30_000),
        timestampLeap: leap(80_000, 2 ** 30),
        pause: fc.constantFrom(0, 0, 60, 400, 5000),
        ms: fc.constantFrom(10, 20, 30, 60),
        packets: fc.integer({ min: 1, max: 10 }),
      }),
      { minLength: 1, maxLength: 12 },
    );
    fc.assert(
      fc.property(stretches, (all) => {
        const { feed, out, sequences, times } = path();
        let [ssrc, sequence, timestamp, now] = [1, 0, 0, 0];
        const clock: number[] = [];
        for (const { newSsrc, sequenceLeap, timestampLeap, pause, ms, packets } of all) {
          [ssrc, sequence, timestamp] = [
            ssrc + Number(newSsrc),
            sequence + sequenceLeap,
            timestamp + timestampLeap,
          ];
          now += pause;
          for (const n of upTo(packets)) {
            feed(
              nth(
                0,
                { ssrc, sequence: sequence++ & 0xffff, timestamp: timestamp >>> 0, marker: n === 0 },
                ms,
              ),
              now,
            );
            clock.push(now);
            [timestamp, now] = [timestamp + 8 * ms, now + ms];
          }
        }
        expect(sequences()).toEqual(upTo(clock.length));
        expect(times()).toEqual(clock.map((time) => time - clock[0]!));
        expect(new Set(out.map((packet) => packet.ssrc)).size).toBe(1);
      }),
      { numRuns: 300 },
    );
  });

  test('a small leap in the numbers, with no time passing, is not loss', () => {
    const { feed, sequences, inbound } = path();
    for (const n of upTo(9)) feed(nth(n, { sequence: 100 + n + [0, 50, 30][Math.floor(n / 3)]! }), 20 * n);
    expect([sequences(), inbound.reception.packetsLost]).toEqual([upTo(9), 0]);
  });

  test('a sender that starts over with the same numbers is soon heard again', () => {
    const { feed, sequences } = path();
    for (const n of upTo(40)) feed(nth(n % 20), 20 * n);
    expect(sequences()).toEqual(upTo(35));
  });

  test('of two senders at once only the newer is heard, and the older again when that stops', () => {
    const { feed, out } = path();
    for (const n of upTo(20)) {
      feed(nth(n, { payload: Buffer.alloc(160, 1) }), 20 * n);
      if (n >= 3 && n < 10) feed(nth(n, { ssrc: 2, payload: Buffer.alloc(160, 2) }), 20 * n + 10);
    }
    expect(out.map(({ payload }) => payload[0]).join('')).toBe('1111' + '2222222' + '11111');
  });

  test('numbers spent on DTMF are not loss, even around a late packet', () => {
    const { feed, inbound, sequences } = path();
    for (const n of [0, 3, 4, 1, 2, 6, 7, 5, 9]) {
      if ([3, 4, 7].includes(n)) inbound.other(nth(n));
      else feed(nth(n), 20 * n);
    }
    expect([sequences(), inbound.reception.packetsLost]).toEqual([[0, 1, 2, 4, 3, 6], 1]);
  });

  test('whatever comes in, no two packets go out under one number', () => {
    const wild = fc.record({
      ssrc: fc.nat(1),
      sequence: fc.oneof(fc.nat(40), fc.nat(0xffff)),
      timestamp: fc.nat(40).map((n) => 160 * n),
      wait: fc.nat(120),
      audio: fc.boolean(),
      ms: fc.constantFrom(0, 5, 20, 30, 150),
    });
    fc.assert(
      fc.property(
        fc.array(wild, { maxLength: 60, size: 'max' }),
        fc.constantFrom(undefined, 20, 30),
        (packets, packetMs) => {
          const { feed, inbound, sequences } = path({ codec: 'PCMA', packetMs });
          let now = 0;
          for (const { wait, audio, ms, ...fields } of packets) {
            if (audio) feed(nth(0, fields, ms), (now += wait));
            else inbound.other(nth(0, fields));
          }
          expect(new Set(sequences()).size).toBe(sequences().length);
        },
      ),
      { numRuns: 300 },
    );
  });
});

describe('conversion', () => {
  test('any packet time is cut to any other, with every sample in its place', () => {
    const ms = fc.constantFrom(10, 20, 30, 40, 60);
    fc.assert(
      fc.property(ms, ms, (from, to) => {
        const { feed, out, sequences, times } = path({ codec: 'PCMU', packetMs: to });
        const packets = upTo(240 / from).map((n) => nth(n, {}, from));
        packets.forEach((packet, n) => feed(packet, from * n));
        expect([sequences(), times()]).toEqual([upTo(240 / to), upTo(240 / to).map((n) => n * to)]);
        const joined = (list: RtpPacket[]) => Buffer.concat(list.map(({ payload }) => payload));
        expect(joined(out).equals(joined(packets))).toBe(true);
      }),
    );
  });

  test('when cutting anew, loss leaves a gap in the numbers, and silence only in the timestamps', () => {
    const [lossy, quiet] = [path({ codec: 'PCMU', packetMs: 20 }), path({ codec: 'PCMU', packetMs: 20 })];
    [0, 1, 4, 5].forEach((n, sequence) => {
      lossy.feed(nth(n, {}, 30), 30 * n);
      quiet.feed(nth(n, { sequence }, 30), 30 * n);
    });
    expect([lossy.sequences(), quiet.sequences()]).toEqual([[0, 1, 2, 6, 7, 8], upTo(6)]);
    for (const { times } of [lossy, quiet]) expect(times()).toEqual([0, 20, 40, 120, 140, 160]);
  });

  const pcm = tone(700, 4800);
  const piece = (n: number) => pcm.subarray(160 * n, 160 * (n + 1));

  test('G.711 becomes Opus on the 48 kHz clock', () => {
    const { feed, out, times } = path({ codec: 'opus', packetMs: 40 });
    for (const n of upTo(30)) feed(nth(n, { payload: encodeG711('PCMA', piece(n)) }), 20 * n, 'PCMA');
    const decode = opusDecoder();
    expect(times(48)).toEqual(upTo(15).map((n) => 40 * n));
    expect(pitchOf(out.flatMap(({ payload }) => [...decode(payload)!]).slice(800))).toBe(700);
  });

  test('Opus becomes G.711, also when the sender changes codec', () => {
    const { feed, out, times, sequences } = path({ codec: 'PCMA' });
    const encode = opusEncoder();
    for (const n of upTo(30)) {
      if (n < 25) feed(nth(n, { timestamp: 960 * n, payload: encode(piece(n)) }), 20 * n, 'opus');
      else feed(nth(n, { payload: encodeG711('PCMU', piece(n)) }), 20 * n);
    }
    expect([sequences(), times()]).toEqual([upTo(30), upTo(30).map((n) => 20 * n)]);
    expect(pitchOf(out.flatMap(({ payload }) => [...decodeG711('PCMA', payload)]).slice(800))).toBe(700);
  });
});
