import { EventEmitter } from 'node:events';
import { parseNameAddress, parseVia } from '../../../sip/syntax/fields.js';
import { SipResponse, type SipRequest } from '../../../sip/syntax/message.js';
import type { Clock } from '../../../util/clock.js';
import { announcedTo, routeSource, type Address, type AnnounceSettings } from '../../../util/network.js';
import type {
  Accepted,
  Content,
  Hop,
  InviteHandler,
  OutgoingInvite,
  OutgoingRequest,
  SipStack,
  SipStackEvents,
} from '../../sip-stack.js';
import { ClientInvite } from './client-invite.js';
import { ClientTransactions, withVia } from './client-transactions.js';
import { contactOf, dialogKey, EmbeddedDialog, type DialogContext } from './dialog.js';
import { ServerTransaction } from './server-transaction.js';
import { Transports, type TransportOptions } from './transports.js';

/** Past this many open transactions, requests outside a dialog are dropped. Live calls go on. */
const maxServerTransactions = 20_000;

export type StackOptions = TransportOptions & AnnounceSettings & { clock: Clock };

/** §17.2.3. Call-ID and CSeq stand in for the branch of a peer that has no unique one. */
function transactionKey(request: SipRequest, method = request.method): string {
  const branch = parseVia(request.list('via')[0] ?? '')?.params.get('branch');
  return `${branch} ${request.callId} ${request.cseq.number} ${method}`;
}

export class EmbeddedSipStack extends EventEmitter<SipStackEvents> implements SipStack {
  ready = true;
  private readonly context: DialogContext;
  private readonly servers = new Map<string, ServerTransaction>();
  /** Unanswered INVITEs, by the dialog that their provisional responses make. */
  private readonly ringing = new Map<string, ServerTransaction>();

  private constructor(
    private readonly transports: Transports,
    private readonly options: StackOptions,
  ) {
    super();
    const { clock } = options;
    this.context = { clients: new ClientTransactions(transports, clock), clock, dialogs: new Map() };
    transports.onMessage = (message, source) =>
      message instanceof SipResponse ? this.context.clients.receive(message) : this.receive(message, source);
  }

  static async open(options: StackOptions): Promise<EmbeddedSipStack> {
    return new EmbeddedSipStack(await Transports.open(options), options);
  }

  get port(): number {
    return this.transports.port;
  }

  get dialogs(): number {
    return this.context.dialogs.size;
  }

  async contactAddress({ address: peer }: Hop): Promise<Address | undefined> {
    const { sipHost } = this.options;
    const wildcard = sipHost === '0.0.0.0' || sipHost === '::';
    const own = wildcard ? await routeSource(peer).catch(() => undefined) : sipHost;
    if (!own || !this.ready) return undefined;
    return { address: announcedTo(peer, own, this.options), port: this.transports.port };
  }

  async request(request: OutgoingRequest): Promise<SipResponse> {
    const own = await this.contactAddress(request.hop);
    if (!own) return new SipResponse(503, 'no route to it');
    return this.context.clients.request(withVia({ ...request, routes: [] }, request.hop, own), request.hop);
  }

  invite(request: OutgoingRequest, handler: InviteHandler): OutgoingInvite {
    const invite = new ClientInvite(request, handler, this.context);
    void this.contactAddress(request.hop).then((own) => invite.start(own));
    return invite;
  }

  close(): void {
    if (!this.ready) return;
    this.ready = false;
    this.transports.close();
    for (const dialog of [...this.context.dialogs.values()]) dialog.lose();
    for (const transaction of [...this.servers.values()]) transaction.close();
    this.context.clients.close();
    this.emit('ready', false);
  }

  private receive(message: SipRequest, source: Hop): void {
    const { method } = message;
    const id = dialogKey(message.callId, message.tag('to'), message.tag('from'));
    const dialog = this.context.dialogs.get(id);
    const known = this.servers.get(transactionKey(message, method === 'ACK' ? 'INVITE' : method));
    if (known) return known.receiveAgain(message);
    if (method === 'ACK') return dialog?.receiveAck(message);
    if (!dialog && this.servers.size >= maxServerTransactions) return;

    const request = this.begin(message, source);
    const ringing = this.ringing.get(id);
    if (message.cseq.method !== method) request.respond(400);
    else if (method === 'CANCEL') this.receiveCancel(request);
    else if (method === 'PRACK') request.respond(ringing?.receivePrack(message) ? 200 : 481);
    else if (dialog) dialog.receive(request);
    else if (ringing && ringing.status === undefined) this.receiveWhileRinging(request, ringing);
    else if (message.tag('to') !== undefined) request.respond(481);
    else if (method === 'INVITE') this.receiveInvite(request);
    else if (!this.emit('request', request)) request.respond(503);
  }

  private begin(message: SipRequest, source: Hop): ServerTransaction {
    const key = transactionKey(message);
    const onEnd = (): void => {
      this.servers.delete(key);
      this.ringing.delete(dialogKey(message.callId, request.tag, message.tag('from')));
    };
    const request: ServerTransaction = new ServerTransaction(message, source, {
      transports: this.transports,
      clock: this.options.clock,
      onEnd,
    });
    this.servers.set(key, request);
    if (message.method === 'INVITE') request.respond(100);
    return request;
  }

  private receiveCancel(cancel: ServerTransaction): void {
    const invite = this.servers.get(transactionKey(cancel.message, 'INVITE'));
    cancel.respond(invite ? 200 : 481);
    // A re-INVITE is answered at once, so there is nothing in it to cancel.
    if (invite?.message.tag('to') === undefined) invite?.receiveCancel(cancel.message);
  }

  private receiveWhileRinging(request: ServerTransaction, invite: ServerTransaction): void {
    const { method, body } = request.message;
    // RFC 3311 §5.2: an offer must wait until the INVITE's own has been answered.
    if (method === 'INVITE' || (method === 'UPDATE' && body)) {
      return request.respond(500, { headers: { 'Retry-After': '2' } });
    }
    request.respond(200);
    // §15: the caller may end an early dialog with BYE.
    if (method === 'BYE') invite.receiveCancel(request.message);
  }

  private receiveInvite(invite: ServerTransaction): void {
    const { message, source, cancelled } = invite;
    this.ringing.set(dialogKey(message.callId, invite.tag, message.tag('from')), invite);
    const respond = invite.respond.bind(invite);
    const accept = (content: Content): Promise<Accepted | undefined> => this.accept(invite, content);
    if (!this.emit('invite', { message, source, cancelled, respond, accept })) respond(503);
  }

  private async accept(invite: ServerTransaction, content: Content): Promise<Accepted | undefined> {
    const { message, source } = invite;
    const own = await this.contactAddress(source);
    if (!own) invite.respond(503);
    if (!own || invite.status !== undefined) return undefined;
    const state = {
      callId: message.callId,
      local: `${message.get('to')};tag=${invite.tag}`,
      remote: message.get('from') ?? '',
      target: contactOf(message) ?? parseNameAddress(message.get('from') ?? '').uri,
      routes: message.list('record-route'),
      localSequence: 0,
      remoteSequence: message.cseq.number,
      flow: source,
      own,
    };
    const dialog = new EmbeddedDialog(state, this.context);
    dialog.expectAck(invite);
    invite.respond(200, content);
    return { dialog, acked: invite.acked };
  }
}
