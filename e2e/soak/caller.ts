import { EventEmitter, once } from 'node:events';
import { Audio, PeerConnection, type Track } from 'node-datachannel';
import { isRtcp, parseRtp, writeRtp } from '../../server/audio/rtp.js';
import { Visitor } from '../lab/visitor.js';
import { patienceMs } from '../lab/wait.js';

let callers = 0;

/** A visitor with real ICE and DTLS-SRTP, at a hundredth of a browser's cost. */
export class Caller extends Visitor {
  private readonly ssrc = ++callers;
  /** G.711 that no other caller sends, so that its echo shows whose call this is. */
  private readonly sound = Buffer.alloc(
    160,
    Buffer.from([1 + (this.ssrc % 120), 129 + ((this.ssrc >> 7) % 120)]),
  );
  private readonly audio = new EventEmitter();
  private media?: { connection: PeerConnection; track: Track; timer: NodeJS.Timeout };

  static async arrive(gatewayUrl: string) {
    const caller = new Caller(gatewayUrl, {});
    caller.socket.on('message', (data) => {
      const { type, sdp } = JSON.parse(String(data));
      if (type === 'media-answer') caller.media?.connection.setRemoteDescription(sdp, 'answer');
    });
    return caller.open();
  }

  dial(number: string) {
    this.send({ type: 'call', number, offer: this.offer() });
  }

  answer() {
    this.send({ type: 'answer', offer: this.offer() });
  }

  /** Gives the call's view. */
  async reaches(state: string) {
    return (await this.next('call', ({ call }) => call.state === state)).call;
  }

  async hears(speaker: Caller) {
    await once(this.audio, speaker.sound.toString('hex', 0, 2), { signal: AbortSignal.timeout(patienceMs) });
  }

  override async leave() {
    await super.leave();
    if (!this.media) return;
    const { connection, track, timer } = this.media;
    this.media = undefined;
    clearInterval(timer);
    track.close();
    connection.close();
  }

  private offer() {
    const options = { iceServers: [], disableAutoNegotiation: true, forceMediaTransport: true };
    const connection = new PeerConnection('caller', options);
    const description = new Audio('0', 'SendRecv');
    description.addAudioCodec(0, 'PCMU/8000');
    description.addSSRC(this.ssrc, 'caller', 'caller', 'audio');
    const track = connection.addTrack(description);
    // The library frees both from these callbacks.
    connection.onStateChange(() => undefined);
    track.onClosed(() => undefined);
    track.onMessage((data) => isRtcp(data) || this.audio.emit(parseRtp(data)!.payload.toString('hex', 0, 2)));
    let sequence = 0;
    const speak = () => {
      const header = { payloadType: 0, marker: false, sequence: ++sequence, timestamp: sequence * 160 };
      try {
        track.sendMessageBinary(writeRtp({ ...header, ssrc: this.ssrc, payload: this.sound }));
      } catch {
        // The track is not open yet, or the gateway has closed it.
      }
    };
    this.media = { connection, track, timer: setInterval(speak, 20) };
    connection.setLocalDescription('offer');
    return { id: 1, sdp: connection.localDescription()!.sdp };
  }
}
