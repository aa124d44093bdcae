/**
 * FreeSWITCH never sees a visitor's SDP. It gets an offer written here from the few parts that matter, each
 * checked against its grammar, and the browser gets an answer written the same way.
 */
import type { Codec } from '../../media-server.js';
import { rtpMaps, sdpText } from './sdp.js';

export interface BrowserOffer {
  mid: string;
  codec: Codec;
  payloadType: number;
  ufrag: string;
  password: string;
  fingerprint: string;
}

// RFC 8839 §5.4 allows 256 characters, but FreeSWITCH builds its STUN requests in 256 bytes in all.
const ufragLine = /^a=ice-ufrag:([\w+/-]{4,64})$/;
const passwordLine = /^a=ice-pwd:([\w+/-]{22,128})$/;
const fingerprintLine = /^a=fingerprint:sha-256 ((?:[\da-f]{2}:){31}[\da-f]{2})$/i;

function required(lines: string[], pattern: RegExp, what: string): string {
  const value = lines.map((line) => pattern.exec(line)?.[1]).find(Boolean);
  if (!value) throw new Error(`The SDP has no usable ${what}`);
  return value;
}

export function readOffer(text: string, codec: Codec): BrowserOffer {
  const all = text.split(/\r?\n/);
  const sections = all.filter((line) => line.startsWith('m='));
  if (sections.length !== 1) throw new Error('The offer must have one audio stream and nothing else');
  const formats = required(sections, /^m=audio \d+ UDP\/TLS\/RTP\/SAVPF ([\d ]+)$/, 'audio stream').split(
    ' ',
  );
  // What the stream says overrides what the session says.
  const start = all.indexOf(sections[0] ?? '');
  const lines = [...all.slice(start), ...all.slice(0, start)];
  // Our answer takes the active role.
  required(lines, /^a=setup:(actpass|passive)$/, 'DTLS role');

  const payloadType =
    codec === 'opus'
      ? Number(required(lines, /^a=rtpmap:(9[6-9]|1[01]\d|12[0-7]) opus\/48000\/2$/i, codec))
      : { PCMU: 0, PCMA: 8 }[codec];
  if (!formats.includes(String(payloadType))) throw new Error(`The SDP has no usable ${codec}`);
  return {
    codec,
    payloadType,
    mid: required(lines, /^a=mid:([\w-]{1,32})$/, 'mid'),
    ufrag: required(lines, ufragLine, 'ICE name'),
    password: required(lines, passwordLine, 'ICE password'),
    fingerprint: required(lines, fingerprintLine, 'SHA-256 fingerprint').toUpperCase(),
  };
}

function stream(port: number, address: string, parts: BrowserOffer): string[] {
  return [
    `m=audio ${port} UDP/TLS/RTP/SAVPF ${parts.payloadType}`,
    `c=IN IP4 ${address}`,
    ...rtpMaps(parts.codec, parts.payloadType),
    `a=ice-ufrag:${parts.ufrag}`,
    `a=ice-pwd:${parts.password}`,
    `a=fingerprint:sha-256 ${parts.fingerprint}`,
    'a=rtcp-mux',
    'a=sendrecv',
  ];
}

/** FreeSWITCH refuses an offer without a candidate. It leaves this one for wherever ICE checks come from. */
export function offerForServer(offer: BrowserOffer): string {
  const placeholder = 'a=candidate:1 1 udp 1 127.0.0.1 9 typ host';
  return sdpText(1, [...stream(9, '127.0.0.1', offer), 'a=setup:actpass', placeholder]);
}

export function answerForBrowser(offer: BrowserOffer, serverAnswer: string, addresses: string[]): string {
  const lines = serverAnswer.split(/\r?\n/);
  const port = Number(required(lines, /^m=audio ([1-9]\d*) /, 'audio stream'));
  const ours = {
    ...offer,
    ufrag: required(lines, ufragLine, 'ICE name'),
    password: required(lines, passwordLine, 'ICE password'),
    fingerprint: required(lines, fingerprintLine, 'SHA-256 fingerprint'),
  };
  return sdpText(1, [
    `a=group:BUNDLE ${offer.mid}`,
    ...stream(port, addresses[0] ?? '0.0.0.0', ours),
    `a=mid:${offer.mid}`,
    'a=setup:active',
    'a=msid:ringdown audio',
    `a=ssrc:${required(lines, /^a=ssrc:(\d+) /, 'SSRC')} cname:ringdown`,
    // RFC 8445 §5.1.2.1, for host candidates in this order.
    ...addresses.map(
      (address, i) => `a=candidate:${i + 1} 1 udp ${2130706431 - 256 * i} ${address} ${port} typ host`,
    ),
    'a=end-of-candidates',
  ]);
}
