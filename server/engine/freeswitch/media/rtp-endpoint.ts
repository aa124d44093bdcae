import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Clock } from '../../../util/clock.js';
import type { Address } from '../../../util/network.js';
import { SerialQueue } from '../../../util/queue.js';
import type { RtpEndpoint, RtpStats, RtpStream } from '../../media-server.js';
import { arrivals, type Counts, g711PacketMs, readCounts } from './arrivals.js';
import type { Channel } from './channel.js';
import { Latch } from './latch.js';
import type { RtcpRelay } from './rtcp-relay.js';
import { describePeer, packetMsOf, readLocal } from './sdp.js';

/** The discard port of FreeSWITCH's own machine (RFC 863). */
const discard = { address: '127.0.0.1', port: 9 };
const nowhere = { remote: discard, remoteRtcp: discard };

/** Gives the channel its port, and lets it be bridged, before the peer is known. */
const placeholder: RtpStream = {
  ...nowhere,
  signallingAddress: discard.address,
  codec: 'PCMU',
  payloadTypes: { send: 0, receive: 0 },
  packetMs: 20,
  send: true,
};

const digitPattern = /^[\d*#A-D]$/;
const digitMs = 100;

/** FreeSWITCH sends RTCP to the host of the RTP, so until the peer is known, that is the discard port beside `rtcp`. */
export function firstOffer(srtp: boolean, rtcp: Address): { sdp: string; srtpKey?: string } {
  const srtpKey = srtp ? randomBytes(30).toString('base64') : undefined;
  const stream = { ...placeholder, remote: { ...rtcp, port: discard.port }, remoteRtcp: rtcp };
  return { srtpKey, sdp: describePeer({ stream, version: 1, srtpKey }) };
}

interface Parts {
  channel: Channel;
  clock: Clock;
  rtcp: RtcpRelay;
  address: string;
  /** FreeSWITCH's answer to `firstOffer`, and the key that was in that offer. */
  answer: string;
  peerKey?: string;
  close: () => Promise<void>;
}

export class FreeSwitchRtp extends EventEmitter<{ dtmf: [digit: string] }> implements RtpEndpoint {
  readonly local: RtpEndpoint['local'];
  readonly close: () => Promise<void>;
  private readonly channel: Channel;
  private readonly rtcp: RtcpRelay;
  private readonly queue = new SerialQueue();
  private readonly latch: Latch;
  /** As negotiated, but for a latched address and a packet time that the peer has shortened. */
  private stream: RtpStream;
  private peerKey?: string;
  private negotiatedMs = placeholder.packetMs;
  private version = 1;
  private readonly clock: Clock;
  private counted: Counts;
  private readonly measured: RtpStats = { packetsReceived: 0, packetsLost: 0, jitterMs: 0 };

  constructor({ channel, clock, rtcp, address, answer, peerKey, close }: Parts) {
    super();
    this.local = { address, ...readLocal(answer) };
    this.close = close;
    this.channel = channel;
    this.clock = clock;
    this.rtcp = rtcp;
    this.counted = { at: clock.now(), packets: 0, bytes: 0, emptyFrames: 0 };
    this.peerKey = peerKey;
    this.stream = { ...placeholder, srtpKey: peerKey };
    this.latch = new Latch(channel, clock, this.queue, {
      listenToAll: () => this.apply({ ...this.stream, ...nowhere, send: false }),
      settle: (source) => this.settle(source),
      // As when FreeSWITCH ends the channel by itself, the session is then lost.
      failed: () => void channel.close(),
    });
    channel.on('DTMF', (event) => {
      const digit = event.getHeader('DTMF-Digit') ?? '';
      if (digitPattern.test(digit) && !this.latch.probing) this.emit('dtmf', digit);
    });
    // FreeSWITCH has RFC 3550's loss and jitter only in the reports that it sends.
    channel.on('SEND_RTCP_MESSAGE', (event) => {
      const ticksPerMs = this.stream.codec === 'opus' ? 48 : 8;
      this.measured.packetsLost = Number(event.getHeader('Source-Lost')) || 0;
      this.measured.jitterMs = (Number(event.getHeader('Source-Jitter')) || 0) / ticksPerMs;
    });
  }

  configure(stream: RtpStream): Promise<void> {
    return this.queue.run(async () => {
      if (this.channel.over) return;
      if (!stream.srtpKey !== !this.peerKey) throw new Error('SRTP cannot be turned on or off in a call');
      await this.apply(this.latch.probing ? { ...stream, ...nowhere, send: false } : stream);
      this.stream = stream;
      this.negotiatedMs = packetMsOf(stream);
      this.latch.watch(this.negotiatedMs);
    });
  }

  async sendDtmf(digit: string): Promise<void> {
    if (!digitPattern.test(digit)) throw new Error('That is not a DTMF digit');
    await this.queue.run(async () => {
      if (this.channel.over) return;
      if (!this.stream.dtmf) throw new Error('The peer has no RFC 4733 events');
      await this.channel.api('uuid_send_dtmf', `${digit}@${digitMs}`);
    });
  }

  async stats(): Promise<RtpStats> {
    const now = await readCounts(this.channel, this.clock);
    const last = this.counted;
    if (now.packets >= last.packets) this.counted = now;
    if (now.packets > last.packets && arrivals(last, now, packetMsOf(this.stream)) !== 'refused') {
      this.measured.packetsReceived += now.packets - last.packets;
      await this.followPacketTime(g711PacketMs(last, now));
    }
    return { ...this.measured };
  }

  /** A new bridge makes FreeSWITCH send again. So while the peer takes no audio, that goes nowhere. */
  whileBridging(bridge: () => Promise<void>): Promise<void> {
    return this.queue.run(async () => {
      const now = this.latch.probing ? { ...this.stream, ...nowhere, send: false } : this.stream;
      if (now.send) return bridge();
      await this.apply({ ...now, ...nowhere, send: true });
      await bridge().finally(() => this.apply(now));
    });
  }

  /** FreeSWITCH reads one packet a frame, so it loses audio that comes in shorter packets than it expects. */
  private followPacketTime(seenMs?: number): Promise<void> {
    return this.queue.run(async () => {
      const { stream } = this;
      if (!seenMs || stream.codec === 'opus' || this.latch.probing) return;
      const packetMs = Math.min(seenMs, this.negotiatedMs);
      if (packetMs !== packetMsOf(stream)) await this.apply((this.stream = { ...stream, packetMs }));
    });
  }

  private async settle(source: Address): Promise<boolean> {
    const { stream } = this;
    const fits = [stream.signallingAddress, stream.remote.address].includes(source.address);
    if (fits) this.stream = { ...stream, remote: source, remoteRtcp: { ...source, port: source.port + 1 } };
    await this.apply(this.stream);
    return fits;
  }

  private async apply(stream: RtpStream): Promise<void> {
    const { channel, peerKey } = this;
    const { srtpKey } = stream;
    if (channel.over) return;
    const direction = stream.send ? 'sendrecv' : 'sendonly';
    const version = (this.version += 2);
    const offer = describePeer({ stream, version, direction, srtpKey: peerKey });
    // In an offer, a new key makes FreeSWITCH change its own, which the peer may have been told already.
    const amendment =
      srtpKey === peerKey ? undefined : describePeer({ stream, version: version + 1, srtpKey });
    await channel.expect(channel.dialog.offer(offer, { amendment }), 'an offer');
    this.peerKey = srtpKey;
    // An address of 0.0.0.0 is a hold, and would reach this machine.
    const to = stream.remoteRtcp;
    this.rtcp.route = to.address === '0.0.0.0' ? undefined : { fromPort: this.local.port + 1, to };
  }
}
