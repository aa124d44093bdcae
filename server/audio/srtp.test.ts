import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeReport } from './rtcp.js';
import { writeRtp } from './rtp.js';
import { applyKeystream, deriveKeys, newSrtpKey, Srtp } from './srtp.js';

const hex = (text: string) => Buffer.from(text, 'hex');
const key = hex('E1F97A0D3E018BE0D64FA32C06DE4139' + '0EC675AD498AFEEBB6960B3AABE6').toString('base64');
const packet = (sequence: number, ssrc = 7) =>
  writeRtp({
    payloadType: 0,
    marker: false,
    sequence,
    timestamp: 160,
    ssrc,
    payload: Buffer.from('ringdown'),
  });
const report = writeReport({ ssrc: 7, cname: 'a' });

test('the keystream is that of RFC 3711 appendix B.2', () => {
  const keys = { cipher: hex('2B7E151628AED2A6ABF7158809CF4F3C'), salt: hex('F0F1F2F3F4F5F6F7F8F9FAFBFCFD') };
  expect(applyKeystream(keys, 0, 0, Buffer.alloc(32))).toEqual(
    hex('E03EAD0935C95E80E166B16DD92B4EB4' + 'D23513162B02D0F72A43A2FE4A5F97AB'),
  );
});

test('the session keys are those of RFC 3711 appendix B.3', () => {
  expect(deriveKeys(key, 'rtp')).toEqual({
    cipher: hex('C61E7A93744F39EE10734AFE3FF7A087'),
    salt: hex('30CBBC08863D8C85D49DB34A9AE1'),
    auth: hex('CEBE321F6FF7716B6FD4AB49AF256A156D38BAA4'),
  });
});

// The RFC has no vectors for whole packets. werift-rtp 0.8.9 made these from the same input.
test('whole packets agree with another implementation, across the roll-over', () => {
  const srtp = new Srtp(key);
  expect([0xffff, 0].map((sequence) => srtp.protectRtp(packet(sequence))!.toString('hex'))).toEqual([
    '8000ffff000000a00000000716382b4a42eb9cc99c0719202270d4a43d9a',
    '80000000000000a00000000797984af3cab5ccda98ae2bc46a3a0ff36dad',
  ]);
  const theirs = hex('80c9000100000007da263580a8596447871aa69380000001f56e6468ee0cb95833e7');
  expect(new Srtp(key).unprotectRtcp(theirs)).toEqual(report);
});

test('packets in any order around a roll-over are each taken once', () => {
  const sender = new Srtp(key);
  const wire = Array.from({ length: 40 }, (_, i) => sender.protectRtp(packet(65_520 + i))!);
  fc.assert(
    fc.property(fc.array(fc.nat(39), { maxLength: 80, size: 'max' }), (order) => {
      const receiver = new Srtp(key);
      [0, ...order].forEach((n, at, all) => {
        expect(receiver.unprotectRtp(wire[n]!)).toEqual(
          all.indexOf(n) === at ? packet(65_520 + n) : undefined,
        );
      });
    }),
  );
});

test('a packet older than the window is refused, and each source has its own', () => {
  const [sender, receiver] = [new Srtp(key), new Srtp(key)];
  const [old, fresh, other] = [packet(1), packet(500), packet(1, 8)].map((data) => sender.protectRtp(data)!);
  const taken = [fresh!, old!, other!].map((data) => receiver.unprotectRtp(data));
  expect(taken).toEqual([packet(500), undefined, packet(1, 8)]);
});

test('an index is never encrypted twice', () => {
  const sender = new Srtp(key);
  expect([1, 1].map((sequence) => sender.protectRtp(packet(sequence)) !== undefined)).toEqual([true, false]);
});

test.each([
  ['unprotectRtp', new Srtp(key).protectRtp(packet(1))!, packet(1)],
  ['unprotectRtcp', new Srtp(key).protectRtcp(report), report],
] as const)('%s refuses any changed bit, any cut, a wrong key and a replay', (method, wire, plain) => {
  const receiver = new Srtp(key);
  for (let bit = 0; bit < 8 * wire.length; bit++) {
    const damaged = Buffer.from(wire);
    damaged[bit >> 3]! ^= 1 << (bit & 7);
    expect(receiver[method](damaged) ?? receiver[method](wire.subarray(0, bit >> 3))).toBeUndefined();
  }
  expect(new Srtp(newSrtpKey())[method](wire)).toBeUndefined();
  expect([receiver[method](wire), receiver[method](wire)]).toEqual([plain, undefined]);
});

test('a key of the wrong length is refused', () => {
  expect(() => new Srtp('c2hvcnQ=')).toThrow('30 bytes');
});
