import fc from 'fast-check';
import { expect, test } from 'vitest';
import { candidateAddresses, readOffer, withCandidates } from './webrtc-sdp.js';

// As Firefox writes it, with the fingerprint at session level.
const offer = `v=0
o=- 1 0 IN IP4 0.0.0.0
s=-
t=0 0
a=fingerprint:sha-256 ${Array(32).fill('AB').join(':')}
m=audio 5000 UDP/TLS/RTP/SAVPF 109 0 101
c=IN IP4 10.1.2.3
a=candidate:0 1 UDP 2122252543 10.1.2.3 5000 typ host
a=ice-pwd:0123456789abcdef0123456789abcdef
a=ice-ufrag:12345678
a=mid:0
a=rtpmap:109 OPUS/48000/2
a=rtpmap:101 telephone-event/8000
a=setup:actpass
a=ssrc:42 cname:{a}
`.replaceAll('\n', '\r\n');

test("an offer is cut down to one codec, under the browser's number, and no address", () => {
  const { sdp, ...rest } = readOffer(offer, 'opus');
  expect(rest).toEqual({ mid: '0', payloadType: 109 });
  expect(sdp).toContain('a=ice-ufrag:12345678\r\n');
  expect(sdp).not.toMatch(/candidate|10\.1\.2\.3|5000|telephone/);
  expect(readOffer(offer, 'PCMU').payloadType).toBe(0);
});

test('what is missing or too much is named', () => {
  expect(() => readOffer(offer, 'PCMA')).toThrow('does not have PCMA');
  expect(() => readOffer(offer.replace('AB:', 'XY:'), 'PCMU')).toThrow('fingerprint');
  expect(() => readOffer(`${offer}m=video 9 UDP/TLS/RTP/SAVPF 96\r\n`, 'PCMU')).toThrow('one audio stream');
});

test('a damaged offer is refused in our words, or gives only plain lines', () => {
  fc.assert(
    fc.property(fc.nat(offer.length), fc.nat(30), fc.string({ unit: 'binary-ascii' }), (at, cut, junk) => {
      let outcome: string;
      try {
        outcome = readOffer(offer.slice(0, at) + junk + offer.slice(at + cut), 'opus').sdp;
      } catch (error) {
        outcome = (error as Error).message;
      }
      expect(outcome).toMatch(/^The browser's offer |^([vostamc]=[\w +/=:.-]+\r\n){15,16}$/);
    }),
    { numRuns: 300 },
  );
});

test('real addresses are announced, IPv4 first, and loopback only if there is no other', () => {
  const loopback = { address: '127.0.0.1', family: 'IPv4', internal: true } as const;
  const others = [
    { address: 'fe80::1', family: 'IPv6', internal: false },
    { address: 'fd00::2', family: 'IPv6', internal: false },
    { address: '10.0.0.2', family: 'IPv4', internal: false },
  ] as const;
  expect(candidateAddresses([loopback, ...others], '203.0.113.7')).toEqual([
    '10.0.0.2',
    'fd00::2',
    '203.0.113.7',
  ]);
  expect(candidateAddresses([loopback, others[2]], '10.0.0.2')).toEqual(['10.0.0.2']);
  expect(candidateAddresses([loopback, others[0]])).toEqual(['127.0.0.1']);
});

test('our candidates replace those in the answer', () => {
  const answer = 'v=0\r\na=candidate:1 1 UDP 1 10.9.9.9 1 typ host\r\na=end-of-candidates\r\n';
  expect(withCandidates(answer, ['10.0.0.2', '203.0.113.7'], 40_000).split('\r\n')).toEqual([
    'v=0',
    'a=candidate:1 1 UDP 2130706431 10.0.0.2 40000 typ host',
    'a=candidate:2 1 UDP 2130706175 203.0.113.7 40000 typ host',
    'a=end-of-candidates',
    '',
  ]);
});
