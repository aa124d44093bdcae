/** What the gateway and a media process say to each other. Audio never crosses here. */
import type { EmbeddedOptions } from '../../engine.js';
import type { Codec, RtpEndpoint, RtpOptions, RtpStats, RtpStream } from '../../media-server.js';

export type ProcessSettings = Pick<
  EmbeddedOptions,
  'sipHost' | 'rtpPorts' | 'mediaPort' | 'publicIp' | 'sipAnnounceIp'
>;

/** Endpoints are known by a number that the gateway chooses. */
export interface Commands {
  createWebRtc(id: number, offer: string, codec: Codec): Promise<string>;
  createRtp(id: number, options: RtpOptions): Promise<RtpEndpoint['local']>;
  configure(id: number, stream: RtpStream): void;
  sendDtmf(id: number, digit: string): void;
  stats(id: number): RtpStats | undefined;
  bridge(a: number, b: number): void;
  unbridge(id: number): void;
  close(id: number): void;
}

export type Command = keyof Commands;
export type Result<C extends Command> = Awaited<ReturnType<Commands[C]>>;

export interface Request<C extends Command = Command> {
  serial: number;
  command: C;
  args: Parameters<Commands[C]>;
}

export type EndpointEvent = { type: 'connected' } | { type: 'ended' } | { type: 'dtmf'; digit: string };

export type ProcessMessage =
  | { type: 'ready' }
  /** A sentence that names the setting at fault. */
  | { type: 'refused'; message: string }
  /** The share of one core that it has used lately. */
  | { type: 'load'; load: number }
  | { type: 'result'; serial: number; value: unknown }
  | { type: 'failure'; serial: number; message: string }
  | { type: 'event'; id: number; event: EndpointEvent };
