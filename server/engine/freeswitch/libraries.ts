/**
 * The parts of drachtio-srf, drachtio-fsmrf and drachtio-modesl that this engine uses. The last two ship no
 * types, and those of the first lack its transaction layer.
 */
import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';

export type SrfHeaders = Record<string, string>;

export interface SrfContent {
  headers?: SrfHeaders;
  body?: string;
}

export interface SrfMessage {
  raw: string;
  /** `application` for what drachtio has sent by itself. */
  source: 'network' | 'application';
  source_address: string;
  source_port: number;
  protocol: string;
  stackTxnId: string;
  stackDialogId?: string;
}

export interface SrfRequest extends SrfMessage, EventEmitter {
  cancel(content: SrfContent): void;
  proxy(options: { destination: string; remainInDialog: boolean }, done: (error: unknown) => void): void;
}

export interface SrfResponse extends SrfMessage {
  headers: SrfHeaders;
  send(status: number, content: SrfContent, sent?: (error: unknown, message?: { raw: string }) => void): void;
}

/** Sends the ACK for a final response, or the PRACK for a reliable provisional one. */
export type SrfAck = (content: SrfContent) => void;

export interface SrfOutgoing extends SrfContent {
  method: string;
  uri: string;
  proxy?: string;
  stackDialogId?: string;
}

export interface SrfWire extends EventEmitter {
  send(socket: Socket, command: string): string;
}

export interface Srf extends EventEmitter {
  connect(options: { host: string; port: number; secret: string; reconnect: { maxAttempts: number } }): void;
  use(method: string, handler: (request: SrfRequest, response: SrfResponse) => void): void;
  request(options: SrfOutgoing, sent: (error: unknown, request?: SrfRequest) => void): void;
  app: { client: { wp: SrfWire } };
}

export interface EslEvent {
  getHeader(name: string): string | null | undefined;
  getBody(): string;
}

export interface EslConnection extends EventEmitter {
  socket: Socket | null;
  /** Turns off the library's own reconnecting. */
  closing?: boolean;
  api(command: string, done: (event: EslEvent) => void): void;
  execute(application: string, argument: string, done: (event: EslEvent) => void): void;
  subscribe(events: string): void;
}

export interface MrfEndpoint extends EventEmitter {
  uuid: string;
  conn: EslConnection;
}

/** All that drachtio-fsmrf asks of an `Srf`. */
export interface MrfSignalling {
  createUAC(uri: string, options: { headers: SrfHeaders }): Promise<{ destroy(): void }>;
}

export interface MrfMediaServer extends EventEmitter {
  sip: { ipv4: { dtls: { address?: string } } };
  closing?: boolean;
  _server?: EventEmitter & { close(): void };
  createEndpoint(options: { headers: SrfHeaders }): Promise<MrfEndpoint>;
}

const require = createRequire(import.meta.url);

export const Srf = require('drachtio-srf') as new () => Srf;
export const Mrf = require('drachtio-fsmrf') as new (srf: MrfSignalling) => object;

// `Mrf.connect` keeps the connection to itself until it succeeds, so a failed one would retry for ever.
// These are the two parts that it puts together.
export const MrfMediaServer = require('drachtio-fsmrf/lib/mediaserver') as new (
  connection: EslConnection,
  mrf: object,
  listenAddress: string,
  listenPort: number,
  advertisedAddress: undefined,
  advertisedPort: undefined,
  profile: string,
) => MrfMediaServer;

export const { Connection: EslConnection } = createRequire(require.resolve('drachtio-fsmrf'))(
  'drachtio-modesl',
) as { Connection: new (host: string, port: number, secret: string, ready: () => void) => EslConnection };

/** The libraries parse inside `data` listeners and throw on what they dislike, which would end the process. */
export function catchDataErrors(socket: Socket, failed: (error: unknown) => void): void {
  const listeners = socket.listeners('data') as ((data: Buffer) => void)[];
  socket.removeAllListeners('data').on('data', (data: Buffer) => {
    try {
      for (const listener of listeners) listener(data);
    } catch (error) {
      failed(error);
    }
  });
}
