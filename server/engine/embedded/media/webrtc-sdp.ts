import { isIPv4 } from 'node:net';
import type { NetworkInterfaceInfo } from 'node:os';
import { parse, parsePayloads } from 'sdp-transform';
import type { Codec } from '../../media-server.js';

export interface Offer {
  /** Holds only what a connection needs. The native library never sees the visitor's own text. */
  sdp: string;
  mid: string;
  payloadType: number;
}

const STATIC_TYPES: Partial<Record<Codec, number>> = { PCMU: 0, PCMA: 8 };

function checked(value: unknown, pattern: RegExp, what: string): string {
  // The parser turns whatever looks like a number into one.
  const text = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  if (!pattern.test(text)) throw new Error(`The browser's offer has no usable ${what}.`);
  return text;
}

export function rtpmap(codec: Codec): string {
  return codec === 'opus' ? 'opus/48000/2' : `${codec}/8000`;
}

export function readOffer(text: string, codec: Codec): Offer {
  const session = parse(text);
  const [audio, ...others] = session.media;
  if (audio?.type !== 'audio' || others.length > 0) {
    throw new Error("The browser's offer must have one audio stream and nothing else.");
  }
  const payloadType = parsePayloads(String(audio.payloads)).find((type) => {
    const name = audio.rtp.find(({ payload }) => payload === type)?.codec;
    if (name === undefined) return type === STATIC_TYPES[codec];
    return type >= 0 && type < 128 && String(name).toLowerCase() === codec.toLowerCase();
  });
  if (payloadType === undefined) throw new Error(`The browser's offer does not have ${codec}.`);

  const { mid, iceUfrag, icePwd, fingerprint, setup, ssrcs } = { ...session, ...audio };
  const id = checked(mid, /^[\w-]{1,32}$/, 'mid');
  const lines = [
    'v=0',
    'o=- 0 0 IN IP4 0.0.0.0',
    's=-',
    't=0 0',
    `a=group:BUNDLE ${id}`,
    `m=audio 9 UDP/TLS/RTP/SAVPF ${payloadType}`,
    'c=IN IP4 0.0.0.0',
    `a=mid:${id}`,
    `a=ice-ufrag:${checked(iceUfrag, /^[\w+/=-]{4,256}$/, 'ICE user name')}`,
    `a=ice-pwd:${checked(icePwd, /^[\w+/=-]{22,256}$/, 'ICE password')}`,
    `a=fingerprint:${checked(`${fingerprint?.type} ${fingerprint?.hash}`, /^sha-\d{1,3}( [\da-f]{2})(:[\da-f]{2}){19,63}$/i, 'fingerprint')}`,
    `a=setup:${checked(setup, /^(actpass|active|passive)$/, 'DTLS role')}`,
    'a=sendrecv',
    'a=rtcp-mux',
    `a=rtpmap:${payloadType} ${rtpmap(codec)}`,
    ...(ssrcs?.[0] ? [`a=ssrc:${checked(ssrcs[0].id, /^\d{1,10}$/, 'SSRC')} cname:browser`] : []),
  ];
  return { sdp: lines.join('\r\n') + '\r\n', mid: id, payloadType };
}

/** Where a browser may find this machine, best first. Firefox ignores loopback, so that is the last resort. */
export function candidateAddresses(
  interfaces: Pick<NetworkInterfaceInfo, 'address' | 'family' | 'internal'>[],
  publicIp?: string,
): string[] {
  const real = interfaces.filter(({ internal, address }) => !internal && !/^fe[89ab]/i.test(address));
  const own = ['IPv4', 'IPv6'].flatMap((family) => real.filter((item) => item.family === family));
  const addresses = own.length > 0 ? own.map(({ address }) => address) : ['127.0.0.1'];
  return [...new Set(publicIp ? [...addresses, publicIp] : addresses)];
}

/** Puts our own list of candidates in place of the library's, which knows nothing of NAT. */
export function withCandidates(
  answer: string,
  addresses: string[],
  port: number,
  detourPort?: number,
): string {
  const kept = answer.split('\r\n').filter((line) => line && !/^a=(candidate:|end-of-candidates)/.test(line));
  const places = addresses.map((address) => `${address} ${port}`);
  if (detourPort) places.push(...addresses.filter(isIPv4).map((address) => `${address} ${detourPort}`));
  const candidates = places.map((place, index) => {
    // RFC 8445 §5.1.2.1, for a host candidate of the first component.
    const priority = 2 ** 24 * 126 + 2 ** 8 * (0xffff - index) + 255;
    return `a=candidate:${index + 1} 1 UDP ${priority} ${place} typ host`;
  });
  return [...kept, ...candidates, 'a=end-of-candidates', ''].join('\r\n');
}
