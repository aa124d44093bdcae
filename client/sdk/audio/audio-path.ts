import type { IceServer, MediaOffer } from '../../../protocol/phone.js';
import { countersOf, type Counters } from './counters.js';

export interface PathEvents {
  stream(stream: MediaStream): void;
  connected(): void;
  broken(): void;
  /** The gateway has answered anew, so it no longer has the other end. */
  superseded?(): void;
}

let nextId = 0;

/** One WebRTC connection to the gateway. It is never renegotiated: a new one takes its place. */
export class AudioPath {
  private readonly id = nextId++;
  private readonly connection: RTCPeerConnection;
  private readonly sender: RTCRtpSender;
  private stream?: MediaStream;
  private answer?: string;
  private mutedPlayer?: HTMLAudioElement;

  constructor(
    iceServers: IceServer[],
    track: MediaStreamTrack | undefined,
    private events: PathEvents,
  ) {
    const connection = (this.connection = new RTCPeerConnection({ iceServers, bundlePolicy: 'max-bundle' }));
    this.sender = connection.addTransceiver(track ?? 'audio', { direction: 'sendrecv' }).sender;
    connection.ontrack = (event) => this.events.stream((this.stream = new MediaStream([event.track])));
    connection.onconnectionstatechange = () => {
      const state = connection.connectionState;
      if (state === 'connected') this.events.connected();
      if (state === 'disconnected' || state === 'failed') this.events.broken();
    };
  }

  get isConnected(): boolean {
    return this.connection.connectionState === 'connected';
  }

  /** Plays it muted, which needs no click, so that the browser's audio output is running when the call comes. */
  warmUp(stream: MediaStream): void {
    this.mutedPlayer = Object.assign(document.createElement('audio'), { muted: true, srcObject: stream });
    this.mutedPlayer.play().catch(() => {});
  }

  /** The new owner is told of what has happened so far. */
  handOver(events: PathEvents): void {
    this.events = events;
    if (this.stream) events.stream(this.stream);
    if (this.isConnected) events.connected();
  }

  /** Has no candidates: the gateway learns our address from the ICE checks (RFC 8445, 7.3.1.3). */
  async offer(): Promise<MediaOffer> {
    const offer = await this.connection.createOffer();
    await this.connection.setLocalDescription(offer);
    return { id: this.id, sdp: offer.sdp ?? '' };
  }

  /** False for the answer to any other path's offer. */
  accept({ id, sdp }: MediaOffer): boolean {
    if (id !== this.id) return false;
    if (this.answer !== undefined) {
      if (sdp !== this.answer) this.events.superseded?.();
      return true;
    }
    this.answer = sdp;
    this.connection.setRemoteDescription({ type: 'answer', sdp }).catch(() => {
      if (this.connection.signalingState !== 'closed') this.events.broken();
    });
    return true;
  }

  send(track: MediaStreamTrack | undefined): void {
    // It rejects only once the connection is closed.
    this.sender.replaceTrack(track ?? null).catch(() => {});
  }

  async counters(): Promise<Counters> {
    return countersOf(await this.connection.getStats(), performance.now());
  }

  close(): void {
    this.connection.ontrack = this.connection.onconnectionstatechange = null;
    this.connection.close();
    if (this.mutedPlayer) this.mutedPlayer.srcObject = null;
  }
}
