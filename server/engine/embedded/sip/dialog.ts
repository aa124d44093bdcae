import { isIP } from 'node:net';
import { parseNameAddress, parseUri } from '../../../sip/syntax/fields.js';
import { SipResponse, type SipMessage, type SipRequest } from '../../../sip/syntax/message.js';
import { Timer, type Clock } from '../../../util/clock.js';
import { isLocal, isLoopback, type Address } from '../../../util/network.js';
import type { Content, Dialog, DialogHandler, Hop } from '../../sip-stack.js';
import { withVia, type ClientTransaction, type ClientTransactions } from './client-transactions.js';
import type { ServerTransaction } from './server-transaction.js';
import { transactionTimeoutMs, type WireRequest } from './sipjs.js';

/** RFC 3261 §12.1. */
export interface DialogState {
  callId: string;
  /** Our From, and our To, each with its tag. */
  local: string;
  remote: string;
  target: string;
  routes: string[];
  localSequence: number;
  remoteSequence?: number;
  /** Where the dialog's first exchange went, or came from. */
  flow: Hop;
  own: Address;
}

export interface DialogContext {
  clients: ClientTransactions;
  clock: Clock;
  dialogs: Map<string, EmbeddedDialog>;
}

export function dialogKey(callId: string, localTag = '', remoteTag = ''): string {
  return `${callId} ${localTag} ${remoteTag}`;
}

export function contactOf(message: SipMessage): string | undefined {
  const { uri } = parseNameAddress(message.list('contact')[0] ?? '');
  return /^\S+$/.test(uri) && parseUri(uri) ? uri : undefined;
}

export class EmbeddedDialog implements Dialog {
  readonly callId: string;
  readonly localTag: string;
  readonly remoteTag: string;
  private handler?: DialogHandler;
  private readonly backlog: ServerTransaction[] = [];
  private readonly unacknowledged = new Map<number, ServerTransaction>();

  constructor(
    private readonly state: DialogState,
    private readonly context: DialogContext,
  ) {
    this.callId = state.callId;
    this.localTag = parseNameAddress(state.local).params.get('tag') ?? '';
    this.remoteTag = parseNameAddress(state.remote).params.get('tag') ?? '';
    context.dialogs.set(dialogKey(this.callId, this.localTag, this.remoteTag), this);
  }

  get remoteTarget(): string {
    return this.strictRouter ?? this.state.target;
  }

  listen(handler: DialogHandler | undefined): void {
    this.handler = handler;
    if (handler) for (const request of this.backlog.splice(0)) handler.request(request);
  }

  request(method: string, content: Content = {}): Promise<SipResponse> {
    const request = this.build(method, ++this.state.localSequence, content);
    if (method !== 'INVITE') return this.context.clients.request(request, this.hop);
    return new Promise((resolve) => {
      // After a provisional response an INVITE transaction has no timer of its own.
      const deadline = new Timer(this.context.clock);
      const transaction = this.context.clients.start(request, this.hop, (response) => {
        if (response.status < 200) return;
        deadline.clear();
        if (response.ok) this.acknowledge(response, transaction, request.headers);
        resolve(response);
      });
      deadline.set(transactionTimeoutMs, () => transaction.fail(new SipResponse(408, 'no answer')));
    });
  }

  /** An early dialog's route is worked out again from a reliable 1xx, and from the 2xx (§13.2.2.4). */
  update(response: SipResponse): void {
    this.state.target = contactOf(response) ?? this.state.target;
    this.state.routes = response.list('record-route').reverse();
  }

  /** The ACK carries the credentials of its INVITE (§13.2.2.4). */
  acknowledge(response: SipResponse, invite: ClientTransaction, sent: Content['headers']): void {
    this.state.target = contactOf(response) ?? this.state.target;
    const credentials = Object.entries(sent ?? {}).filter(([name]) => /authorization$/i.test(name));
    const ack = this.build('ACK', response.cseq.number, { headers: Object.fromEntries(credentials) });
    invite.acknowledge(response, ack, this.hop);
  }

  expectAck(invite: ServerTransaction): void {
    const { number } = invite.message.cseq;
    this.unacknowledged.set(number, invite);
    void invite.acked.then(() => this.unacknowledged.delete(number));
  }

  receiveAck(ack: SipRequest): void {
    this.unacknowledged.get(ack.cseq.number)?.receiveAck(ack);
  }

  receive(request: ServerTransaction): void {
    const { method, cseq } = request.message;
    // §12.2.2. A proxy with several workers may swap two requests, and a BYE must not be lost to that.
    if (cseq.number < (this.state.remoteSequence ?? 0) && method !== 'BYE' && method !== 'NOTIFY') {
      return request.respond(500, { headers: { 'Retry-After': '1' } });
    }
    this.state.remoteSequence = Math.max(cseq.number, this.state.remoteSequence ?? 0);
    if (method === 'INVITE' || method === 'UPDATE') {
      this.state.target = contactOf(request.message) ?? this.state.target;
    }
    if (method === 'INVITE') this.expectAck(request);
    if (this.handler) this.handler.request(request);
    else this.backlog.push(request);
  }

  lose(): void {
    this.close();
    this.handler?.lost();
  }

  close(): void {
    this.context.dialogs.delete(dialogKey(this.callId, this.localTag, this.remoteTag));
    for (const request of this.backlog.splice(0)) request.respond(481);
    for (const invite of this.unacknowledged.values()) invite.receiveAck(undefined);
  }

  /** A first route without `lr` is an RFC 2543 proxy, which wants itself in the Request-URI (§12.2.1.1). */
  private get strictRouter(): string | undefined {
    const { uri } = parseNameAddress(this.state.routes[0] ?? '');
    return parseUri(uri)?.params.has('lr') === false && !/\s/.test(uri) ? uri : undefined;
  }

  /**
   * The first route, or else the target. A connection is kept, so TLS never falls back to UDP, and so is
   * the first hop when the peer names a host, or an address that only makes sense behind its NAT.
   */
  private get hop(): Hop {
    const { flow, routes, target } = this.state;
    const next = parseUri(routes[0] ? parseNameAddress(routes[0]).uri : target);
    if (flow.transport !== 'udp' || !next || isIP(next.host) !== isIP(flow.address)) return flow;
    if ((next.params.get('transport') ?? 'udp').toLowerCase() !== 'udp') return flow;
    const nearby = isLocal(flow.address) && isLoopback(flow.address) === isLoopback(next.host);
    if (isLocal(next.host) && !nearby) return flow;
    return { ...flow, address: next.host, port: next.port ?? 5060 };
  }

  private build(method: string, cseq: number, content: Content): WireRequest {
    const { callId, local: from, remote: to, target, own } = this.state;
    const routes = this.strictRouter ? [...this.state.routes.slice(1), `<${target}>`] : this.state.routes;
    return withVia(
      { method, uri: this.remoteTarget, routes, from, to, callId, cseq, ...content },
      this.hop,
      own,
    );
  }
}
