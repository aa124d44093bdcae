import type { Socket } from 'node:net';
import { parseHostPort } from '../../../sip/syntax/fields.js';
import { fieldLines, parseMessage, SipRequest, SipResponse } from '../../../sip/syntax/message.js';
import { type Clock, sleep, Timer } from '../../../util/clock.js';
import { deferred } from '../../../util/deferred.js';
import { messageOf } from '../../../util/errors.js';
import type { Log } from '../../../util/log.js';
import type { Address } from '../../../util/network.js';
import type { ControlSocket, WireTap } from '../../engine.js';
import type { Content } from '../../sip-stack.js';
import {
  catchDataErrors,
  Srf,
  type SrfAck,
  type SrfContent,
  type SrfHeaders,
  type SrfOutgoing,
  type SrfRequest,
  type SrfResponse,
} from '../libraries.js';
import { Connection } from '../link.js';

/** 64 × T1 (RFC 3261 §17.1.1.2). */
export const transactionMs = 32_000;

const settleMs = 100;
const lingerMs = 60_000;

/** The only methods that drachtio passes on from outside a dialog. */
const routedMethods = ['invite', 'options', 'notify', 'message', 'info', 'subscribe', 'publish', 'register'];

export function srfContent({ headers = {}, body }: Content): SrfContent {
  const joined: SrfHeaders = {};
  for (const [name, text] of fieldLines(headers)) {
    // drachtio puts its own address in the place of "@localhost". Hosts are compared without case.
    const value = /^(from|to)$/i.test(name) ? text.replace('@localhost', '@Localhost') : text;
    // The library takes one value for a name, and credentials may not be joined with commas.
    joined[name] = joined[name] === undefined ? value : `${joined[name]}\r\n${name}: ${value}`;
  }
  return { headers: joined, body };
}

export interface Reply {
  response: SipResponse;
  /** Sends the ACK or PRACK that the response calls for. */
  acknowledge: (content?: Content) => void;
}

export interface Transaction {
  readonly final: Promise<Reply>;
  cancel(content?: Content): void;
  /** Settles `final` with a local response, for when drachtio will not bring one. */
  abandon(status: number, reason: string): void;
  limit(ms: number): void;
}

export interface Inbox {
  request(message: SipRequest, request: SrfRequest, response: SrfResponse): void;
  cancel(message: SipRequest, transactionId: string): void;
}

/** A connection to drachtio, on which nothing throws and every request gets a final response. */
export class Drachtio extends Connection {
  /** Where drachtio listens for SIP. */
  listeners: (Address & { transport: string })[] = [];
  /** The two ends of the control connection. */
  gatewayAddress = '';
  serverAddress = '';
  inbox?: Inbox;
  tap?: WireTap;
  private readonly srf = new Srf();
  private socket?: Socket;

  constructor(
    target: ControlSocket,
    readonly clock: Clock,
    private readonly log: Log,
  ) {
    super(clock);
    const { srf } = this;
    srf.on('error', (error) => this.end(error));
    srf.on('close', () => this.end('it closed the connection'));
    srf.on('connect', (error: unknown, _announced: string, _version: string, listeners: string) => {
      if (error) this.end('it refused the secret in RINGDOWN_DRACHTIO_URL');
      else void this.learnListeners(listeners, target.secret);
    });
    for (const method of routedMethods)
      srf.use(method, (request, response) => this.receive(request, response));
    srf.use('*', (request, response) => this.receive(request, response));
    srf.connect({ ...target, reconnect: { maxAttempts: 1 } });

    const wire = srf.app.client.wp;
    wire.on('connect', (socket: Socket) => {
      this.socket = socket;
      this.gatewayAddress = socket.localAddress ?? '';
      this.serverAddress = socket.remoteAddress ?? '';
      catchDataErrors(socket, (error) => this.end(error));
      if (this.fault) this.release();
    });
    // Before the library, so that a message is seen before what it leads to.
    wire.prependListener('msg', (_socket, text: string) => this.report(text));
    wire.on('msg', (_socket, text: string) => {
      this.markAlive();
      this.noticeCancel(text);
    });
  }

  /** Runs what calls into the library, which throws once its socket is gone, or back into our own code. */
  attempt(action: () => void): void {
    try {
      if (!this.fault) action();
    } catch (error) {
      this.log.error({ err: error }, 'A SIP message could not be handled');
    }
  }

  send(
    target: Omit<SrfOutgoing, keyof SrfContent>,
    content: Content,
    provisional?: (reply: Reply) => void,
  ): Transaction {
    const final = deferred<Reply>();
    const sent = deferred<SrfRequest>();
    const timer = new Timer(this.clock);
    let settled = false;
    let unwatch = (): void => undefined;
    const settle = (reply: Reply): void => {
      settled = true;
      timer.clear();
      unwatch();
      final.resolve(reply);
    };
    const abandon = (status: number, reason: string): void =>
      settle({ response: new SipResponse(status, reason), acknowledge: () => undefined });
    const received = (raw: SrfResponse, ack: SrfAck): void => {
      const parsed = parseMessage(Buffer.from(raw.raw));
      if (!(parsed instanceof SipResponse)) return;
      // drachtio's own 408 and 503 look like a peer's, but come from no port.
      const response = raw.source_port ? parsed : new SipResponse(parsed.status, parsed.reason);
      const acknowledge = (extra: Content = {}): void => this.attempt(() => ack(srfContent(extra)));
      if (response.status >= 200) settle({ response, acknowledge });
      else if (response.status > 100 && !settled)
        this.attempt(() => provisional?.({ response, acknowledge }));
    };

    unwatch = this.onEnd(() => abandon(503, 'drachtio is not connected'));
    try {
      if (!settled) {
        this.srf.request({ ...target, ...srfContent(content) }, (error, request) => {
          if (!request) return abandon(503, messageOf(error));
          request.on('response', received);
          this.takeUpdates(request);
          sent.resolve(request);
        });
      }
    } catch (error) {
      abandon(503, messageOf(error));
    }
    return {
      final: final.promise,
      abandon,
      cancel: (content = {}) =>
        void sent.promise.then(
          (request) => settled || this.attempt(() => request.cancel(srfContent(content))),
        ),
      limit: (ms) => void (settled || timer.set(ms, () => abandon(408, 'Request Timeout'))),
    };
  }

  protected ping(): void {
    if (this.socket) this.srf.app.client.wp.send(this.socket, 'ping');
  }

  /**
   * If drachtio's replies meet a closed socket, they stay queued for ever, and keep this client in the round of
   * those that get new requests. So we withdraw from that round, and read on until drachtio closes its end.
   */
  protected release(): void {
    const { socket } = this;
    if (!socket?.writable) return void socket?.destroy();
    // Whichever method it names, this removes them all.
    this.srf.app.client.wp.send(socket, 'remove_route|invite');
    socket.removeAllListeners('data').resume().unref();
    socket.setTimeout(lingerMs, () => socket.destroy()).end();
  }

  /** drachtio lets us in while it is still opening its SIP ports, so it is asked until the list stands still. */
  private async learnListeners(first: string | null, secret: string): Promise<void> {
    const wire = this.srf.app.client.wp;
    let [earlier, list] = ['', first ?? ''];
    while (!list || list !== earlier) {
      await sleep(this.clock, settleMs);
      if (this.fault || !this.socket) return;
      const id = wire.send(this.socket, `authenticate|${secret}|`);
      earlier = list;
      list = await new Promise((resolve) => {
        wire.on('msg', function answered(_socket, text: string) {
          const [, , answers, , , , listeners = ''] = text.split('|', 7);
          if (answers !== id) return;
          wire.off('msg', answered);
          resolve(listeners);
        });
      });
    }
    this.listeners = list.split(',').flatMap((text) => {
      const [transport = '', where = ''] = text.split('/');
      const { host, port } = parseHostPort(where) ?? {};
      return host && port ? [{ transport, address: host, port }] : [];
    });
    this.markOpen();
  }

  private receive(request: SrfRequest, response: SrfResponse): void {
    const message = parseMessage(Buffer.from(request.raw));
    if (!(message instanceof SipRequest)) return this.attempt(() => response.send(400, {}));
    // The library copies From and To unchecked, and drachtio cannot read back a folded line.
    response.headers = { 'call-id': message.callId, cseq: message.get('cseq') ?? '' };
    if (message.method === 'INVITE') this.takeUpdates(request);
    this.attempt(() =>
      this.inbox ? this.inbox.request(message, request, response) : response.send(503, {}),
    );
  }

  /** The library hands an UPDATE to any open request that has its Call-ID. */
  private takeUpdates(request: SrfRequest): void {
    request.on('update', (update: SrfRequest, response: SrfResponse) => this.receive(update, response));
  }

  /** drachtio passes on what it receives, and echoes what it sends for us, each after a line of its own. */
  private report(text: string): void {
    const start = text.indexOf('\r\n');
    const [, source, address, port] =
      /\|(network|application)\|\d+\|\w+\|([^|]+)\|(\d+)\|/.exec(text.slice(0, Math.max(start, 0))) ?? [];
    if (source && port !== '0')
      this.tap?.(source === 'network' ? 'received' : 'sent', `${address}:${port}`, text.slice(start + 2));
  }

  /** The library matches a CANCEL by Call-ID, which the forks of one call to several of our lines share. */
  private noticeCancel(text: string): void {
    const start = text.indexOf('\r\n') + 2;
    if (!text.startsWith('CANCEL ', start)) return;
    const [, kind, source, , , , , , transactionId = ''] = text.slice(0, start).split('|');
    const message = parseMessage(Buffer.from(text.slice(start)));
    if (kind === 'sip' && source === 'network' && message instanceof SipRequest) {
      this.attempt(() => this.inbox?.cancel(message, transactionId));
    }
  }
}
