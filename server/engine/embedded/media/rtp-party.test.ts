import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { writeEvent } from '../../../audio/dtmf.js';
import { opusEncoder } from '../../../audio/opus.js';
import { parseSenderReports, writeReport } from '../../../audio/rtcp.js';
import { parseRtp, type RtpPacket, sequenceDistance, writeRtp } from '../../../audio/rtp.js';
import { newSrtpKey, Srtp } from '../../../audio/srtp.js';
import { systemClock } from '../../../util/clock.js';
import type { Address } from '../../../util/network.js';
import type { RtpStream } from '../../media-server.js';
import { RtpParty } from './rtp-party.js';

const remote = { address: '10.0.0.5', port: 4000 };
const remoteRtcp = { address: '10.0.0.5', port: 4001 };
const usual: RtpStream = {
  remote,
  remoteRtcp,
  signallingAddress: remote.address,
  codec: 'PCMU',
  payloadTypes: { send: 0, receive: 0 },
  dtmf: { send: 96, receive: 101, clockRate: 8000 },
  packetMs: 20,
  send: true,
};

class FakePort {
  readonly sent: { data: Buffer; to: Address }[] = [];
  deliver!: (data: Buffer, from: Address) => void;
  listen = (handler: FakePort['deliver']) => (this.deliver = handler);
  send = (data: Buffer, to: Address) => this.sent.push({ data, to });
}

let open: RtpParty[] = [];

function leg(srtp = false) {
  const [rtp, rtcp, digits] = [new FakePort(), new FakePort(), [] as string[]];
  const ports = { number: 2, rtp, rtcp, close: () => undefined };
  const party = new RtpParty(ports, { srtp, clock: systemClock, onDtmf: (digit) => digits.push(digit) });
  open.push(party);
  return { party, rtp, rtcp, digits, got: () => rtp.sent.map(({ data }) => parseRtp(data)!) };
}

/** `a` is not yet configured. */
function bridged(srtp = false) {
  const [a, b] = [leg(srtp), leg()];
  b.party.configure(usual);
  a.party.bridge(b.party);
  return { a, b };
}

const nth = (n: number, changes: Partial<RtpPacket> = {}) =>
  writeRtp({
    payloadType: 0,
    marker: false,
    sequence: n,
    timestamp: 160 * n,
    ssrc: 1,
    payload: Buffer.alloc(160, n),
    ...changes,
  });

function every20Ms(count: number, action: (n: number) => void) {
  for (let n = 0; n < count; n++, vi.advanceTimersByTime(20)) action(n);
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => {
  for (const party of open) party.close();
  open = [];
  expect(vi.getTimerCount()).toBe(0);
  vi.useRealTimers();
});

test("the first word outlives a stranger's flood and a neighbour's noise, but stale audio is dropped", () => {
  const { a, b } = bridged();
  every20Ms(40, (n) => {
    a.rtp.deliver(nth(200, { ssrc: 9 }), { ...remote, port: 5000 });
    a.rtp.deliver(nth(n), remote);
    for (let i = 0; i < 100; i++) a.rtp.deliver(nth(200), { address: '10.9.9.9', port: 1 });
  });
  a.party.configure(usual);
  expect(b.got().map(({ payload }) => payload[0])).toEqual(Array.from({ length: 30 }, (_, i) => 10 + i));
});

test('the first word of a fork that answers after early media is kept too', () => {
  const { a, b } = bridged();
  a.party.configure(usual);
  const fork = { address: '10.0.0.6', port: 4000 };
  a.rtp.deliver(nth(50), remote);
  every20Ms(3, (n) => a.rtp.deliver(nth(n, { ssrc: 2 }), fork));
  a.party.configure({ ...usual, remote: fork });
  expect(b.got().map(({ payload }) => payload[0])).toEqual([50, 0, 1, 2]);
});

test('a peer may send with either number, and gets its own', () => {
  const { a, b } = bridged();
  a.party.configure({ ...usual, codec: 'opus', payloadTypes: { send: 107, receive: 111 } });
  const payload = opusEncoder()(new Int16Array(160));
  every20Ms(2, (n) =>
    a.rtp.deliver(nth(n, { payloadType: [107, 111][n], timestamp: 960 * n, payload }), remote),
  );
  every20Ms(2, (n) =>
    a.rtp.deliver(nth(2 + n, { payloadType: [96, 101][n], payload: writeEvent('7', 800, true) }), remote),
  );
  b.rtp.deliver(nth(0), remote);
  expect([b.got().length, a.digits, a.got().map(({ payloadType }) => payloadType)]).toEqual([
    2,
    ['7', '7'],
    [107],
  ]);
});

test('a key takes the place of audio for 100 ms, in one stream with it', () => {
  const { a, b } = bridged();
  a.party.configure(usual);
  every20Ms(10, (n) => {
    if (n === 2) a.party.sendDtmf('#');
    b.rtp.deliver(nth(n), remote);
  });
  const [first] = a.got();
  const rows = a.got().map(({ payloadType, marker, timestamp, payload }) => {
    const content = payloadType === 96 ? Buffer.from(payload).toString('hex') : 'audio';
    return `${timestamp - first!.timestamp} ${content}${marker ? ' M' : ''}`;
  });
  expect(rows).toEqual([
    ...['0 audio M', '160 audio', '320 0b0a00a0 M', '320 0b0a0140', '320 0b0a01e0', '320 0b0a0280'],
    ...['320 0b8a0320', '320 0b8a0320', '320 0b8a0320', '1280 audio M', '1440 audio'],
  ]);
  expect(sequenceDistance(a.got().at(-1)!.sequence, first!.sequence)).toBe(rows.length - 1);
});

test('a key is refused if it is none, or if the peer has no events', () => {
  const { a, b } = bridged();
  a.party.configure({ ...usual, dtmf: undefined });
  expect(() => a.party.sendDtmf('1')).toThrow('telephone events');
  expect(() => b.party.sendDtmf('12')).toThrow('one of');
});

test('a flood is cut down to about the pace of speech', () => {
  const { a, b } = bridged();
  a.party.configure(usual);
  every20Ms(100, (n) => Array.from({ length: 50 }, (_, i) => a.rtp.deliver(nth(50 * n + i), remote)));
  expect(b.got().length).toBeGreaterThan(100);
  expect(b.got().length).toBeLessThan(300);
});

test("reports answer the peer's, go on through a hold, and end with BYE", () => {
  const { a } = bridged();
  a.party.configure({ ...usual, send: false });
  const theirs = writeReport({
    ssrc: 1,
    cname: 'x',
    sender: { time: 1500, timestamp: 0, packets: 1, octets: 1 },
  });
  const natted = { ...remote, port: 9001 };
  for (const n of [0, 1, 3]) a.rtp.deliver(nth(n), remote);
  a.rtcp.deliver(Buffer.from('noise'), { ...remote, port: 9003 });
  a.rtcp.deliver(theirs, natted);
  vi.advanceTimersByTime(4000);
  const { data, to } = a.rtcp.sent[0]!;
  expect([to, data[1], data.readUIntBE(13, 3), data.readUInt32BE(24)]).toEqual([
    natted,
    201,
    1,
    parseSenderReports(theirs)![0]!.id,
  ]);
  a.party.close();
  expect(a.rtcp.sent.at(-1)!.data.at(-7)).toBe(203);
});

test('with SRTP only an authentic packet latches, a replay is dropped, and a new key is followed', () => {
  const { a, b } = bridged(true);
  const [first, second] = [new Srtp(newSrtpKey()), new Srtp(newSrtpKey())];
  const natted = { ...remote, port: 9000 };
  expect(() => a.party.configure(usual)).toThrow('SRTP key');
  a.party.configure({ ...usual, srtpKey: first.key });
  a.rtp.deliver(nth(9), { ...remote, port: 6000 });
  const wire = first.protectRtp(nth(1))!;
  a.rtp.deliver(wire, natted);
  a.party.configure({ ...usual, srtpKey: first.key });
  a.rtp.deliver(wire, natted);
  a.rtp.deliver(second.protectRtp(nth(2))!, natted);
  a.party.configure({ ...usual, srtpKey: second.key });
  expect([b.got().map(({ payload }) => payload[0]), a.party.stats().packetsReceived]).toEqual([[1, 2], 2]);
});

test('a new SRTP peer can join after our sequence numbers have wrapped', () => {
  const { a, b } = bridged(true);
  a.party.configure({ ...usual, srtpKey: newSrtpKey() });
  for (let n = 0; n < 70_000; n += 1000, vi.advanceTimersByTime(20_000)) b.rtp.deliver(nth(n), remote);
  const newcomerHears = () => new Srtp(a.party.srtpKey!).unprotectRtp(a.rtp.sent.at(-1)!.data) !== undefined;
  expect(newcomerHears()).toBe(false);
  a.party.configure({ ...usual, srtpKey: newSrtpKey() });
  b.rtp.deliver(nth(70_000), remote);
  expect(newcomerHears()).toBe(true);
});

test('damaged packets from the peer itself throw nothing, and the call goes on', () => {
  const damaged = fc.tuple(
    fc.nat(63),
    fc.constantFrom(0, 8, 13, 96, 111, 200, 201),
    fc.uint8Array({ size: 'large' }),
  );
  fc.assert(
    fc.property(fc.array(damaged), (packets) => {
      const { a, b } = bridged();
      a.party.configure({ ...usual, codec: 'opus', payloadTypes: { send: 111, receive: 111 } });
      for (const [flags, type, rest] of packets) {
        a.rtp.deliver(Buffer.from([0x80 | flags, type, ...rest]), remote);
        a.rtcp.deliver(Buffer.from([0x80 | flags, type, ...rest]), remoteRtcp);
      }
      vi.advanceTimersByTime(1000);
      every20Ms(5, (n) => a.rtp.deliver(nth(n), remote));
      expect(b.got().at(-1)!.payload[0]).toBe(4);
    }),
  );
});
