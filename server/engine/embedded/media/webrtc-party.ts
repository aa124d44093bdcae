import { randomBytes } from 'node:crypto';
import { networkInterfaces } from 'node:os';
import { Audio, PeerConnection, type Track } from 'node-datachannel';
import { parseSenderReports } from '../../../audio/rtcp.js';
import { isRtcp, parseRtp } from '../../../audio/rtp.js';
import type { Clock } from '../../../util/clock.js';
import type { Codec } from '../../media-server.js';
import type { Detour } from './detour.js';
import type { EndpointEvent } from './ipc.js';
import { Party } from './party.js';
import { candidateAddresses, readOffer, rtpmap, withCandidates } from './webrtc-sdp.js';

/** The phone samples its quality once a second, and learns its loss and round trip from our reports. */
const REPORT_MS = 1000;
const ENDED_STATES = ['disconnected', 'failed', 'closed'];

export interface WebRtcOptions {
  offer: string;
  codec: Codec;
  /** The process must already hold this port: the library aborts if it cannot bind. */
  port: number;
  publicIp?: string;
  detour?: Detour;
  clock: Clock;
  notify: (event: EndpointEvent) => void;
}

/** A browser: ICE and DTLS-SRTP by node-datachannel, on the one port that all of a process's browsers share. */
export class WebRtcParty extends Party {
  readonly answer: string;
  private readonly connection: PeerConnection;
  private readonly track: Track;
  /** The shared port tells browsers apart by this alone, and the library's own has only 24 bits. */
  private readonly ufrag = randomBytes(9).toString('base64');
  private state: 'connecting' | 'connected' | 'ended' = 'connecting';

  constructor(private readonly options: WebRtcOptions) {
    super(options.clock);
    const { codec, port, detour } = options;
    const { sdp, mid, payloadType } = readOffer(options.offer, codec);
    this.setFormat({ codec }, payloadType);

    const audio = new Audio(mid, 'SendRecv');
    if (codec === 'opus') audio.addOpusCodec(payloadType, 'minptime=10;useinbandfec=1');
    else audio.addAudioCodec(payloadType, rtpmap(codec));
    audio.addSSRC(this.outbound.ssrc, this.cname, 'ringdown', 'audio');

    this.connection = new PeerConnection('browser', {
      iceServers: [],
      enableIceUdpMux: true,
      portRangeBegin: port,
      portRangeEnd: port,
      disableAutoNegotiation: true,
      forceMediaTransport: true,
    });
    // The library frees a connection and a track from these two callbacks, and leaks them if there are none.
    this.connection.onStateChange((state) => ENDED_STATES.includes(state) && this.end());
    this.track = this.connection.addTrack(audio);
    this.track.onClosed(() => this.end());
    this.track.onOpen(() => this.open());
    this.track.onMessage((data) => this.receive(data, payloadType));

    try {
      this.connection.setRemoteDescription(sdp, 'offer');
      const icePwd = randomBytes(18).toString('base64');
      this.connection.setLocalDescription('answer', { iceUfrag: this.ufrag, icePwd });
      detour?.admit(this.ufrag, icePwd);
      const interfaces = Object.values(networkInterfaces()).flatMap((list) => list ?? []);
      const addresses = candidateAddresses(interfaces, options.publicIp);
      this.answer = withCandidates(this.connection.localDescription()!.sdp, addresses, port, detour?.port);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  protected get listening(): boolean {
    return this.state === 'connected';
  }

  override close(): void {
    this.state = 'ended';
    super.close();
    // In the other order the library leaks the track.
    this.track.close();
    this.connection.close();
    this.options.detour?.forget(this.ufrag);
  }

  protected sendRtp(data: Buffer): void {
    try {
      this.track.sendMessageBinary(data);
    } catch {
      // The track closes on another thread, a moment before we are told.
    }
  }

  protected sendRtcp(data: Buffer): void {
    if (this.listening) this.sendRtp(data);
  }

  private receive(data: Buffer, payloadType: number): void {
    if (isRtcp(data)) return this.hearReports(parseSenderReports(data) ?? []);
    const packet = parseRtp(data);
    if (packet?.payloadType === payloadType) this.hearAudio(packet, this.options.codec, this.clock.now());
    else if (packet) this.inbound.other(packet);
  }

  private open(): void {
    if (this.state !== 'connecting') return;
    this.state = 'connected';
    this.startReports(REPORT_MS);
    this.options.notify({ type: 'connected' });
  }

  private end(): void {
    if (this.state === 'ended') return;
    this.state = 'ended';
    this.options.notify({ type: 'ended' });
  }
}
