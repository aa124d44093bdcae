import type { Address } from '../../server/util/network.js';
import type { Lab } from '../lab/lab.js';
import type { Sipp } from '../lab/sipp.js';
import type { Content } from '../lab/sipp-script.js';
import { watchConnections } from './browser-stats.js';
import { payloadTypes, Peer } from './peer.js';

export function newPeer(lab: Lab, address?: string) {
  const peer = new Peer(lab.nextTone(), address);
  lab.defer(() => peer.close());
  return peer;
}

/** An SDP for SIPp to send, which describes a G.711 `peer` as it is now. */
export function sdpOf(peer: Peer, version = 1, direction = 'sendrecv'): Content {
  const { address, port, codec, dtmfType, packetMs } = peer;
  const lines = [
    'v=0',
    `o=peer 1 ${version} IN IP4 ${address}`,
    's=-',
    `c=IN IP4 ${address}`,
    't=0 0',
    `m=audio ${port} RTP/AVP ${payloadTypes[codec]} ${dtmfType}`,
    `a=rtpmap:${payloadTypes[codec]} ${codec}/8000`,
    `a=rtpmap:${dtmfType} telephone-event/8000`,
    `a=ptime:${packetMs}`,
    `a=${direction}`,
  ];
  return { sdp: undefined, headers: ['Content-Type: application/sdp'], body: lines.join('\n') };
}

/** Where the gateway has told SIPp to send its audio, in the first message with this label. */
export async function gatewayAudio(sipp: Sipp, label = 'INVITE'): Promise<Address> {
  const { body } = await sipp.received.find(label);
  return { address: /c=IN IP4 (\S+)/.exec(body)![1], port: Number(/m=audio (\d+)/.exec(body)![1]) };
}

/** A phone on a line of its own, whose peer connection the test can look into. */
export async function watchedPhone(lab: Lab, account: Record<string, unknown> = {}) {
  const line = await lab.addLine(account);
  return { line, phone: await lab.phone({ before: ({ page }) => watchConnections(page) }) };
}
