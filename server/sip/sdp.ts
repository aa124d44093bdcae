/** Reads and writes the one audio stream that we have with a PBX (RFC 8866, RFC 3264, RFC 4568). */
import { isIP, isIPv6 } from 'node:net';
import sdpTransform from 'sdp-transform';
import type { SrtpKey } from '../engine/media-server.js';
import type { Address } from '../util/network.js';
import type { SipMessage } from './syntax/message.js';

export type Direction = 'sendrecv' | 'sendonly' | 'recvonly' | 'inactive';

export interface Format {
  payloadType: number;
  /** As we spell it: PCMU, PCMA, opus or telephone-event. */
  name: string;
  clockRate: number;
}

export interface Crypto {
  tag: number;
  key: SrtpKey;
}

/** The media lines of a session, which every later description must keep in order (RFC 3264 §8). */
export interface Layout {
  lines: string[];
  audioAt: number;
}

export interface Description extends Address {
  layout: Layout;
  direction: Direction;
  formats: Format[];
  /** RTP/AVP, or RTP/SAVP for SRTP. */
  profile: string;
  crypto?: Crypto;
}

export interface RemoteDescription extends Description {
  rtcp: Address;
  packetMs: number;
}

const suite = 'AES_CM_128_HMAC_SHA1_80';
const knownNames = ['PCMU', 'PCMA', 'opus', 'telephone-event'];
const staticNames = new Map([
  [0, 'PCMU'],
  [8, 'PCMA'],
]);

export const sdpType = { 'Content-Type': 'application/sdp' };

/** The message's SDP, also from inside a multipart body. */
export function sdpOf(message: SipMessage): string | undefined {
  const type = message.get('content-type')?.toLowerCase() ?? '';
  if (type.startsWith('application/sdp')) return message.body.trim() ? message.body : undefined;
  if (!type.startsWith('multipart/')) return undefined;
  return /^v=0\r?\n(?:[a-z]=.*\r?\n)+/m.exec(message.body)?.[0];
}

const isPort = (port: number): boolean => Number.isInteger(port) && port > 0 && port <= 65535;

/** Gives `undefined` if there is no audio stream that could be used. */
export function readDescription(sdp: string): RemoteDescription | undefined {
  const session = sdpTransform.parse(sdp);
  const audioAt = session.media.findIndex(
    ({ type, port, protocol }) => type === 'audio' && isPort(port) && /^RTP\/S?AVPF?$/.test(protocol),
  );
  const audio = session.media[audioAt];
  const address = String((audio?.connection ?? session.connection)?.ip);
  if (!audio || !isIP(address)) return undefined;

  const formats = String(audio.payloads)
    .split(/\s+/)
    .map(Number)
    .flatMap((payloadType) => {
      const map = audio.rtp.find(({ payload }) => payload === payloadType);
      const written = String(map?.codec ?? staticNames.get(payloadType)).toLowerCase();
      const name = knownNames.find((known) => known.toLowerCase() === written);
      const clockRate = map?.rate ?? 8000;
      const usable = name === 'telephone-event' || clockRate === (name === 'opus' ? 48_000 : 8000);
      return name && usable && payloadType < 128 ? [{ payloadType, name, clockRate }] : [];
    });
  // A key with an MKI, or with session parameters, asks for more than we do.
  const crypto = (audio.crypto ?? []).flatMap((line) => {
    const [, key] = /^inline:([A-Za-z0-9+/]{40})(?:\|[\d^]+)?$/.exec(line.config) ?? [];
    return key && line.suite === suite && !line.sessionConfig ? [{ tag: line.id, key }] : [];
  })[0];
  // These go back to the peer in our own descriptions.
  const lines = session.media.map(({ type, protocol, payloads }) =>
    `m=${type} 0 ${protocol} ${payloads ?? 0}`.replace(/[^ -~]/g, ''),
  );
  const rtcpPort = audio.rtcp && isPort(audio.rtcp.port) ? audio.rtcp.port : Math.min(audio.port + 1, 65535);
  const ptime = Number(audio.ptime);
  return {
    layout: { lines, audioAt },
    address,
    port: audio.port,
    rtcp: { address, port: rtcpPort },
    direction: audio.direction ?? session.direction ?? 'sendrecv',
    formats,
    profile: audio.protocol,
    crypto,
    packetMs: ptime >= 10 && ptime <= 120 ? Math.round(ptime / 10) * 10 : 20,
  };
}

export function writeDescription(description: Description, origin: { id: number; version: number }): string {
  const { address, port, formats, profile, crypto, direction, layout } = description;
  const network = `IN ${isIPv6(address) ? 'IP6' : 'IP4'} ${address}`;
  const audio = [
    `m=audio ${port} ${profile} ${formats.map(({ payloadType }) => payloadType).join(' ')}`,
    ...formats.flatMap(({ payloadType, name, clockRate }) => [
      `a=rtpmap:${payloadType} ${name}/${clockRate}${name === 'opus' ? '/2' : ''}`,
      ...(name === 'telephone-event' ? [`a=fmtp:${payloadType} 0-15`] : []),
      ...(name === 'opus' ? [`a=fmtp:${payloadType} useinbandfec=1`] : []),
    ]),
    ...(crypto ? [`a=crypto:${crypto.tag} ${suite} inline:${crypto.key}`] : []),
    'a=ptime:20',
    `a=${direction}`,
  ];
  const media = layout.lines.flatMap((refused, index) => (index === layout.audioAt ? audio : [refused]));
  const head = [
    'v=0',
    `o=- ${origin.id} ${origin.version} ${network}`,
    's=Ringdown',
    `c=${network}`,
    't=0 0',
  ];
  return [...head, ...media, ''].join('\r\n');
}
