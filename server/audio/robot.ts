import type { Socket } from 'node:dgram';
import { EventEmitter } from 'node:events';
import type { MediaSession, RtpEndpoint } from '../engine/media-server.js';
import { type Clock, Timer } from '../util/clock.js';
import { deferred } from '../util/deferred.js';
import { bindUdp } from '../util/network.js';
import type { Frame } from './frame.js';
import { decodeG711, encodeG711, SAMPLES_PER_MS } from './g711.js';
import { Inbound } from './inbound.js';
import { Outbound } from './outbound.js';
import { parseRtp } from './rtp.js';

const PCMU = 0;
const PACKET_MS = 20;
const PACKET_SAMPLES = PACKET_MS * SAMPLES_PER_MS;
/** After a longer stall the sound goes on from now, since catching up would flood the listener. */
const CATCH_UP_MS = 200;

/** A leg that the gateway itself plays and listens on. To an engine it is one more RTP peer. Samples are 8 kHz. */
export class Robot extends EventEmitter<{ audio: [pcm: Int16Array] }> {
  private readonly inbound = new Inbound();
  private readonly outbound = new Outbound();
  private readonly timer: Timer;
  private echoing?: Robot;
  private finishPlaying?: () => void;
  private closing?: Promise<void>;

  /** `address` is one of this machine's that the media server can reach. */
  static async open(session: MediaSession, options: { address: string; clock: Clock }): Promise<Robot> {
    const { address, clock } = options;
    const socket = await bindUdp(address, 0);
    let endpoint: RtpEndpoint | undefined;
    try {
      endpoint = await session.createRtp({ peer: address, srtp: false });
      const remote = { address, port: socket.address().port };
      await endpoint.configure(
        {
          remote,
          // The port after ours may be anybody's.
          remoteRtcp: remote,
          signallingAddress: address,
          codec: 'PCMU',
          payloadTypes: { send: PCMU, receive: PCMU },
          packetMs: PACKET_MS,
          send: true,
        },
        'answerer',
      );
    } catch (error) {
      socket.close();
      await endpoint?.close();
      throw error;
    }
    return new Robot(endpoint, socket, clock);
  }

  private constructor(
    readonly endpoint: RtpEndpoint,
    private readonly socket: Socket,
    private readonly clock: Clock,
  ) {
    super();
    this.timer = new Timer(clock);
    // An error on a UDP socket costs one packet.
    socket.on('error', () => undefined);
    socket.on('message', (data, { address, port }) => {
      if (port === endpoint.local.port && address === endpoint.local.address) this.hear(data);
    });
  }

  /** Replaces what is playing. Resolves at the end of the sound, or when it is stopped. */
  play(pcm: Int16Array, { loop = false }: { loop?: boolean } = {}): Promise<void> {
    this.stop();
    if (this.closing || pcm.length === 0) return Promise.resolve();
    const { promise, resolve } = deferred();
    this.finishPlaying = resolve;
    let run = Symbol();
    let due = this.clock.now();
    let sequence = 0;

    const tick = (): void => {
      const now = this.clock.now();
      if (Math.abs(now - due) > CATCH_UP_MS) [run, due] = [Symbol(), now];
      for (; due <= now; due += PACKET_MS, sequence++) {
        if (!loop && sequence * PACKET_SAMPLES >= pcm.length) return this.stop();
        this.send({
          run,
          sequence,
          time: sequence * PACKET_MS,
          duration: PACKET_MS,
          arrival: due,
          marker: false,
          codec: 'PCMU',
          payload: encodeG711('PCMU', packetAt(pcm, sequence * PACKET_SAMPLES, loop)),
        });
      }
      this.timer.set(due - now, tick);
    };
    tick();
    return promise;
  }

  /** Stops playing, and from now on has `mouth` send what it hears. */
  echo(mouth: Robot = this): void {
    this.stop();
    this.echoing = mouth;
  }

  /** Stops playing or echoing. */
  stop(): void {
    this.timer.clear();
    this.outbound.interrupt();
    this.echoing = undefined;
    this.finishPlaying?.();
    this.finishPlaying = undefined;
  }

  close(): Promise<void> {
    if (!this.closing) {
      this.stop();
      this.socket.close();
      this.closing = this.endpoint.close();
    }
    return this.closing;
  }

  private hear(data: Buffer): void {
    const packet = parseRtp(data);
    if (!packet) return;
    if (packet.payloadType !== PCMU) return this.inbound.other(packet);
    const frame = this.inbound.audio(packet, 'PCMU', this.clock.now());
    if (!frame) return;
    this.echoing?.send(frame);
    if (this.listenerCount('audio') > 0) this.emit('audio', decodeG711('PCMU', frame.payload));
  }

  private send(frame: Frame): void {
    const data = this.outbound.audio(frame, PCMU);
    if (data && !this.closing) this.socket.send(data, this.endpoint.local.port, this.endpoint.local.address);
  }
}

/** Past its end, a sound starts again or is silent. */
function packetAt(pcm: Int16Array, start: number, loop: boolean): Int16Array {
  const packet = new Int16Array(PACKET_SAMPLES);
  for (let i = 0; i < PACKET_SAMPLES; i++) packet[i] = pcm[loop ? (start + i) % pcm.length : start + i] ?? 0;
  return packet;
}
