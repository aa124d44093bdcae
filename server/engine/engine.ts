import type { Clock } from '../util/clock.js';
import type { Log } from '../util/log.js';
import type { AnnounceSettings } from '../util/network.js';
import type { MediaServer } from './media-server.js';
import type { SipStack } from './sip-stack.js';

export interface Engine {
  readonly sip: SipStack;
  readonly media: MediaServer;
  /** What keeps calls from working, a sentence for each part and with no secrets. Empty when ready. */
  missing(): string[];
  /** What is open now, for `/api/v1/status` and for finding leaks. */
  usage(): { dialogs: number; endpoints: number };
  close(): Promise<void>;
}

/** Sees each SIP message that passes between the stack and a peer, which is `address:port`. */
export type WireTap = (direction: 'sent' | 'received', peer: string, text: string) => void;

/** What every engine is given. A start that fails rejects with a `SettingError`. */
export interface EngineOptions extends AnnounceSettings {
  clock: Clock;
  log: Log;
  tap?: WireTap;
  /** The PEM text of RINGDOWN_SIP_CA_FILE: authorities trusted for SIP over TLS, beside the usual ones. */
  sipCa?: string;
}

export interface EmbeddedOptions extends EngineOptions {
  /** RINGDOWN_SIP_HOST: where SIP and RTP listen. */
  sipHost: string;
  sipPort: number;
  /** RINGDOWN_RTP_PORTS, inclusive. */
  rtpPorts: { first: number; last: number };
  /** RINGDOWN_MEDIA_PORT: the WebRTC port of the first media process; the next has the one after it. */
  mediaPort: number;
  /** Unless given, they come and go with the load. */
  mediaProcesses?: number;
}

export interface ControlSocket {
  host: string;
  port: number;
  secret: string;
}

export interface FreeSwitchOptions extends EngineOptions {
  drachtio: ControlSocket;
  freeswitches: ControlSocket[];
  /** RINGDOWN_GATEWAY_ADDRESS: the address at which FreeSWITCH reaches this gateway. */
  gatewayAddress: string;
}
