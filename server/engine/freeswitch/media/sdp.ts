import { isIPv4 } from 'node:net';
import type { Codec, RtpStream } from '../../media-server.js';

export function sdpText(version: number, lines: string[]): string {
  return ['v=0', `o=- 1 ${version} IN IP4 127.0.0.1`, 's=-', 't=0 0', ...lines, ''].join('\r\n');
}

export function rtpMaps(codec: Codec, payloadType: number): string[] {
  if (codec !== 'opus') return [`a=rtpmap:${payloadType} ${codec}/8000`];
  return [`a=rtpmap:${payloadType} opus/48000/2`, `a=fmtp:${payloadType} useinbandfec=1`];
}

const packetTimes = { PCMU: [20, 10, 30, 40, 60], PCMA: [20, 10, 30, 40, 60], opus: [20, 10, 40, 60] };
const keyPattern = /^[A-Za-z\d+/]{40}$/;

export function packetMsOf({ codec, packetMs }: RtpStream): number {
  return packetTimes[codec].includes(packetMs) ? packetMs : 20;
}

export interface PeerDescription {
  stream: RtpStream;
  version: number;
  srtpKey?: string;
  direction?: 'sendrecv' | 'sendonly';
}

/** The peer's side of a negotiation, as FreeSWITCH is told it. None of the peer's own text is in it. */
export function describePeer({ stream, version, srtpKey, direction }: PeerDescription): string {
  const { remote, remoteRtcp, codec, payloadTypes, dtmf } = stream;
  if (!isIPv4(remote.address)) throw new Error('FreeSWITCH carries media over IPv4 only');
  if (srtpKey !== undefined && !keyPattern.test(srtpKey)) throw new Error('The SRTP key is malformed');
  const types = [...new Set([payloadTypes.send, payloadTypes.receive])];
  // FreeSWITCH takes events under one number only. A peer that picks its own tends to send with it too.
  const dtmfType = dtmf?.send;
  return sdpText(version, [
    `m=audio ${remote.port} ${srtpKey ? 'RTP/SAVP' : 'RTP/AVP'} ${(dtmf ? [...types, dtmfType] : types).join(' ')}`,
    `c=IN IP4 ${remote.address}`,
    `a=rtcp:${remoteRtcp.port}`,
    ...types.flatMap((type) => rtpMaps(codec, type)),
    ...(dtmf ? [`a=rtpmap:${dtmfType} telephone-event/${dtmf.clockRate}`, `a=fmtp:${dtmfType} 0-15`] : []),
    ...(srtpKey ? [`a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:${srtpKey}`] : []),
    `a=ptime:${packetMsOf(stream)}`,
    ...(direction ? [`a=${direction}`] : []),
  ]);
}

export function readLocal(sdp: string): { port: number; srtpKey?: string } {
  const port = Number(/^m=audio (\d+)/m.exec(sdp)?.[1]);
  if (!port) throw new Error('FreeSWITCH gave no media port');
  const srtpKey = /^a=crypto:\d+ AES_CM_128_HMAC_SHA1_80 inline:([A-Za-z\d+/]{40})/m.exec(sdp)?.[1];
  return srtpKey ? { port, srtpKey } : { port };
}
