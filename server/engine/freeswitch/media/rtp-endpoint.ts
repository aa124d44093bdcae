import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { type Clock, Timer } from '../../../util/clock.js';
import { isLocal } from '../../../util/network.js';
import { SerialQueue } from '../../../util/queue.js';
import type { RtpEndpoint, RtpStats, RtpStream } from '../../media-server.js';
import type { Channel } from './channel.js';
import { describePeer, readLocal } from './sdp.js';

/** Gives the channel its port, and lets it be bridged, before the peer is known. Nothing is sent. */
const nowhere: RtpStream = {
  remote: { address: '127.0.0.1', port: 9 },
  remoteRtcp: { address: '127.0.0.1', port: 9 },
  signallingAddress: '127.0.0.1',
  codec: 'PCMU',
  payloadTypes: { send: 0, receive: 0 },
  dtmf: { send: 101, receive: 101, clockRate: 8000 },
  packetMs: 20,
  send: false,
};

const latchCheckMs = 50;
const digitMs = 100;

export function firstOffer(srtp: boolean): { sdp: string; srtpKey?: string } {
  const srtpKey = srtp ? randomBytes(30).toString('base64') : undefined;
  return {
    srtpKey,
    sdp: describePeer({ stream: nowhere, version: 1, srtpKey, dtmfType: 101, direction: 'sendonly' }),
  };
}

interface Parts {
  channel: Channel;
  clock: Clock;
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
  private readonly queue = new SerialQueue();
  private readonly latchCheck: Timer;
  private stream = nowhere;
  private peerKey?: string;
  private version = 1;
  private readonly measured: RtpStats = { packetsReceived: 0, packetsLost: 0, jitterMs: 0 };

  constructor({ channel, clock, address, answer, peerKey, close }: Parts) {
    super();
    this.local = { address, ...readLocal(answer) };
    this.close = close;
    this.channel = channel;
    this.peerKey = peerKey;
    this.latchCheck = new Timer(clock);
    void channel.ended.then(() => this.latchCheck.clear());
    channel.on('DTMF', (event) => {
      const digit = event.getHeader('DTMF-Digit') ?? '';
      if (/^[\d*#A-D]$/.test(digit)) this.emit('dtmf', digit);
    });
    // FreeSWITCH has RFC 3550's loss and jitter only in the reports that it sends.
    channel.on('SEND_RTCP_MESSAGE', (event) => {
      const ticksPerMs = this.stream.codec === 'opus' ? 48 : 8;
      this.measured.packetsLost = Number(event.getHeader('Source-Lost')) || 0;
      this.measured.jitterMs = (Number(event.getHeader('Source-Jitter')) || 0) / ticksPerMs;
    });
  }

  configure(stream: RtpStream): Promise<void> {
    const { remote, signallingAddress } = stream;
    const behindNat = remote.address !== signallingAddress && isLocal(remote.address);
    return this.queue.run(() => this.negotiate(stream, behindNat ? 3 : 0));
  }

  async sendDtmf(digit: string): Promise<void> {
    if (!/^[\d*#A-D]$/.test(digit)) throw new Error('That is not a DTMF digit');
    await this.queue.run(async () => {
      if (this.channel.over) return;
      if (!this.stream.dtmf || this.stream === nowhere) throw new Error('The peer has no RFC 4733 events');
      await this.channel.api('uuid_send_dtmf', `${digit}@${digitMs}`);
    });
  }

  async stats(): Promise<RtpStats> {
    await this.channel.api('uuid_set_media_stats');
    const count = Number(await this.channel.api('uuid_getvar', 'rtp_audio_in_packet_count'));
    if (count) this.measured.packetsReceived = count;
    return { ...this.measured };
  }

  /** `latches` is how many more times FreeSWITCH may pick the peer's address from what arrives. */
  private async negotiate(stream: RtpStream, latches: number): Promise<void> {
    const { channel } = this;
    if (channel.over) return;
    if (!stream.srtpKey !== !this.peerKey) throw new Error('SRTP cannot be turned on or off during a call');
    const direction = stream.send ? 'sendrecv' : 'sendonly';
    const { dtmf, srtpKey } = stream;
    const offer = describePeer({
      stream,
      direction,
      version: ++this.version,
      srtpKey: this.peerKey,
      dtmfType: dtmf?.receive,
    });
    const answer = describePeer({ stream, version: ++this.version, srtpKey, dtmfType: dtmf?.send });

    this.latchCheck.clear();
    await channel.set({ disable_rtp_auto_adjust: String(latches === 0), remote_audio_ip: 'none' });
    await channel.expect(channel.dialog.offer(offer), 'an offer');
    // Told in an offer, a new key makes FreeSWITCH change its own, and one number serves for DTMF both ways.
    if (srtpKey !== this.peerKey || dtmf?.send !== dtmf?.receive) {
      await channel.expect(channel.dialog.answer(answer), 'an answer');
    }
    this.stream = stream;
    this.peerKey = srtpKey;
    if (latches > 0) this.watchLatch(stream, latches, latchCheckMs);
  }

  /** FreeSWITCH latches onto anybody, so its choice is checked, and undone if it is a stranger. */
  private watchLatch(stream: RtpStream, latches: number, waitMs: number): void {
    const check = async (): Promise<void> => {
      const source = await this.channel.api('uuid_getvar', 'remote_audio_ip');
      if (source === undefined || stream !== this.stream) return;
      if (source === stream.signallingAddress || source === stream.remote.address) return;
      if (source === 'none') return this.watchLatch(stream, latches, Math.min(waitMs * 1.1, 1000));
      await this.negotiate(stream, latches - 1);
    };
    if (!this.channel.over) this.latchCheck.set(waitMs, () => void this.queue.run(check).catch(this.close));
  }
}
