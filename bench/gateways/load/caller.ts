import { randomInt } from 'node:crypto';
import { Audio, PeerConnection, type Track } from 'node-datachannel';
import { labAddress } from '../../../e2e/lab/ports.js';
import { deferred } from '../../../server/util/deferred.js';
import { numbers, type Access } from '../subjects/subject.js';
import { openLine, type Line } from './signalling.js';
import type { Traffic } from './traffic.js';

const ports = { first: 12_000, count: 4000 };
let opened = 0;

/** Stands in for a browser: ICE, DTLS and SRTP of its own, on a port of its own. */
export class Caller {
  private readonly connection: PeerConnection;
  private readonly ssrc = randomInt(1, 2 ** 31);
  private readonly track: Track;
  private line?: Line;
  private stop?: () => void;

  constructor(private readonly traffic: Traffic) {
    const port = ports.first + (opened++ % ports.count);
    this.connection = new PeerConnection('caller', {
      iceServers: [],
      bindAddress: labAddress,
      // Each such port has a thread of its own. Otherwise one thread polls every caller's socket for each packet.
      enableIceUdpMux: true,
      portRangeBegin: port,
      portRangeEnd: port,
      disableAutoNegotiation: true,
      forceMediaTransport: true,
    });
    const audio = new Audio('0', 'SendRecv');
    audio.addAudioCodec(0, 'PCMU/8000');
    audio.addSSRC(this.ssrc, 'load', 'load', 'audio');
    this.connection.onStateChange(() => undefined);
    this.track = this.connection.addTrack(audio);
    this.track.onClosed(() => this.stop?.());
  }

  /** Resolves once it hears the far end. */
  async call(access: Access, index: number): Promise<void> {
    const { connection, track, traffic } = this;
    const gathered = deferred();
    const heard = deferred();
    const send = (data: Buffer): void => void (track.isOpen() && track.sendMessageBinary(data));
    connection.onGatheringStateChange((state) => state === 'complete' && gathered.resolve());
    track.onOpen(() => (this.stop = traffic.add({ rtp: send, rtcp: send }, this.ssrc)));
    let hears = false;
    track.onMessage((data) => {
      if (!traffic.hear(data) || hears) return;
      hears = true;
      heard.resolve();
    });
    connection.setLocalDescription('offer');
    this.line = await openLine(access, index);
    await gathered.promise;
    const answer = await this.line.call(numbers.talker, connection.localDescription()!.sdp);
    connection.setRemoteDescription(answer, 'answer');
    await heard.promise;
  }

  close(): void {
    this.stop?.();
    this.line?.hangUp();
    this.line?.close();
    this.track.close();
    this.connection.close();
  }
}
