import { randomUUID } from 'node:crypto';
import type { EventEmitter } from 'node:events';
import { parseNameAddress } from '../../../sip/syntax/fields.js';
import { type SipMessage, type SipRequest, SipResponse } from '../../../sip/syntax/message.js';
import { Timer } from '../../../util/clock.js';
import { deferred } from '../../../util/deferred.js';
import { messageOf } from '../../../util/errors.js';
import type { FreeSwitchOptions } from '../../engine.js';
import type {
  Accepted,
  Content,
  InviteHandler,
  InviteResult,
  OutgoingInvite,
  OutgoingRequest,
  SipStackEvents,
} from '../../sip-stack.js';
import type { SrfRequest, SrfResponse } from '../libraries.js';
import { dialogId, DrachtioDialog } from './dialog.js';
import { type Drachtio, type Inbox, type Reply, type Transaction, transactionMs } from './drachtio.js';
import { Incoming } from './incoming.js';
import { Mirror } from './mirror.js';
import { RollCall } from './roll-call.js';
import { Routes } from './routes.js';

const probeAfterMs = 2000;

/** The transactions and dialogs of one connection to drachtio. */
export class Agent implements Inbox {
  readonly routes: Routes;
  readonly rollCall: RollCall;
  readonly dialogs = new Map<string, DrachtioDialog>();
  private readonly mirror: Mirror;
  /** Our INVITEs with no final response yet, by dialog. */
  private readonly calling = new Map<string, InviteHandler>();
  /** Theirs, by transaction. */
  private readonly ringing = new Map<
    string,
    { incoming: Incoming; cancelled: (cancel: SipRequest) => void }
  >();
  /** What has come for a dialog whose 200 drachtio has not yet confirmed. */
  private readonly accepting = new Map<string, Incoming[]>();

  constructor(
    private readonly drachtio: Drachtio,
    private readonly events: EventEmitter<SipStackEvents>,
    options: FreeSwitchOptions,
  ) {
    this.routes = new Routes(drachtio, options);
    this.rollCall = new RollCall(drachtio);
    this.mirror = new Mirror(drachtio);
    drachtio.inbox = this;
  }

  async send(request: OutgoingRequest): Promise<SipResponse> {
    try {
      const transaction = this.start(request, await this.routes.toward(request.hop));
      transaction.limit(transactionMs + 1000);
      return (await transaction.final).response;
    } catch (error) {
      return new SipResponse(503, messageOf(error));
    }
  }

  invite(request: OutgoingRequest, handler: InviteHandler): OutgoingInvite {
    const id = dialogId(request.callId, parseNameAddress(request.from).params.get('tag'));
    let transaction: Transaction | undefined;
    let cancelled = false;
    const silence = new Timer(this.drachtio.clock);
    const provisional = (reply: Reply): void => {
      const { response } = reply;
      silence.clear();
      if (response.get('rseq')) reply.acknowledge({ headers: { To: response.get('to') } });
      handler.provisional(response);
    };
    const run = async (): Promise<InviteResult> => {
      const proxy = await this.routes.toward(request.hop);
      if (cancelled) return { response: new SipResponse(487, 'cancelled') };
      this.calling.set(id, handler);
      transaction = this.start(request, proxy, provisional);
      silence.set(probeAfterMs, () => void this.probe(request, () => this.calling.get(id)));
      const reply = await transaction.final;
      silence.clear();
      const { response } = reply;
      this.calling.delete(id);
      if (!response.ok) {
        // drachtio has sent the ACK. This makes it drop an early dialog that it would keep for ever.
        reply.acknowledge();
        this.mirror.release(request.callId);
        return { response };
      }
      const dialog = this.addDialog(id, response, request.from, response.get('to'));
      dialog.acknowledge(reply);
      return { response, dialog };
    };
    return {
      result: run().catch((error: unknown) => ({ response: new SipResponse(503, messageOf(error)) })),
      cancel: (content) => {
        if (cancelled) return;
        cancelled = true;
        transaction?.cancel(content);
        transaction?.limit(transactionMs + 1000);
      },
    };
  }

  request(message: SipRequest, request: SrfRequest, response: SrfResponse): void {
    const id = request.stackDialogId ?? '';
    if (request.source === 'application') {
      // drachtio's own BYE: the session timer ran out, no ACK came, or a 200 crossed our CANCEL.
      if (message.method === 'BYE') setImmediate(() => this.dialogs.get(id)?.lose());
      return;
    }
    const source = this.mirror.sourceOf(message) ?? this.routes.sourceOf(request);
    const incoming = new Incoming(this.drachtio, message, source, response);
    if (message.method === 'PRACK' || this.rollCall.takes(message)) incoming.respond(200);
    else if (message.tag('to')) this.inDialog(id, incoming);
    else if (message.method !== 'INVITE') this.offer(incoming, () => this.events.emit('request', incoming));
    else if (this.calling.has(dialogId(message.callId, message.tag('from')))) this.reflect(incoming, request);
    else this.ring(incoming, request.stackTxnId);
  }

  cancel(message: SipRequest, transactionId: string): void {
    const invite = this.ringing.get(transactionId);
    this.ringing.delete(transactionId);
    if (!invite) return;
    invite.incoming.finished = true;
    invite.cancelled(message);
  }

  private start(request: OutgoingRequest, proxy: string, provisional?: (reply: Reply) => void): Transaction {
    const { method, uri, from, to, callId, cseq, body } = request;
    const headers = { ...request.headers, From: from, To: to, 'Call-ID': callId, CSeq: `${cseq} ${method}` };
    return this.drachtio.send({ method, uri, proxy }, { headers, body }, provisional);
  }

  /**
   * drachtio keeps 100 Trying to itself, so a slow PBX looks like a dead one. An answer to OPTIONS stands in
   * for it. With Max-Forwards at 0, the first hop answers by itself (RFC 3261 §11).
   */
  private async probe(invite: OutgoingRequest, waiting: () => InviteHandler | undefined): Promise<void> {
    const { hop, uri, from, to } = invite;
    const headers = { 'Max-Forwards': '0' };
    const answer = await this.send({
      method: 'OPTIONS',
      hop,
      uri,
      from,
      to,
      headers,
      callId: randomUUID(),
      cseq: 1,
    });
    const trying = new SipResponse(100, 'Trying', new Map([['via', answer.lines('via')]]));
    if (!answer.local) this.drachtio.attempt(() => waiting()?.provisional(trying));
  }

  private inDialog(id: string, incoming: Incoming, again = true): void {
    const { method } = incoming.message;
    const [dialog, early, kept] = [this.dialogs.get(id), this.calling.get(id), this.accepting.get(id)];
    if (dialog) dialog.receive(incoming);
    else if (kept) kept.push(incoming);
    // The 2xx that makes the dialog may have come in the same read, and is handled a tick later.
    else if (early && again)
      setImmediate(() => this.drachtio.attempt(() => this.inDialog(id, incoming, false)));
    else if (early && method === 'UPDATE') early.update(incoming);
    else if (method !== 'ACK') incoming.respond(481);
  }

  private offer(incoming: Incoming, emit: () => boolean): void {
    if (!emit()) incoming.respond(503);
  }

  private reflect(incoming: Incoming, request: SrfRequest): void {
    this.mirror.expect(incoming).then(
      (destination) =>
        this.drachtio.attempt(() => request.proxy({ destination, remainInDialog: true }, () => undefined)),
      () => incoming.respond(500),
    );
  }

  private ring(incoming: Incoming, transactionId: string): void {
    const { message, source, respond } = incoming;
    const cancelled = deferred<SipRequest>();
    this.ringing.set(transactionId, { incoming, cancelled: cancelled.resolve });
    incoming.onFinal = () => this.ringing.delete(transactionId);
    const accept = (content: Content): Promise<Accepted | undefined> => this.accept(incoming, content);
    const invite = { message, source, respond, cancelled: cancelled.promise, accept };
    this.offer(incoming, () => this.events.emit('invite', invite));
  }

  private async accept(incoming: Incoming, content: Content): Promise<Accepted | undefined> {
    if (incoming.finished) return undefined;
    const { message } = incoming;
    const id = dialogId(message.callId, message.tag('from'));
    const kept: Incoming[] = [];
    this.accepting.set(id, kept);
    const sent = await incoming.send(200, content);
    this.accepting.delete(id);
    const dialog =
      sent && !this.drachtio.fault && this.addDialog(id, message, sent.get('to'), message.get('from'));
    const accepted = dialog ? { dialog, acked: dialog.expectAck(message) } : undefined;
    for (const request of kept) this.inDialog(id, request);
    return accepted;
  }

  private addDialog(id: string, theirs: SipMessage, local = '', remote = ''): DrachtioDialog {
    const { callId } = theirs;
    const dialog = new DrachtioDialog(this.drachtio, { id, callId, local, remote, theirs }, () => {
      if (this.dialogs.get(id) === dialog) this.dialogs.delete(id);
      this.mirror.release(callId);
    });
    this.dialogs.set(id, dialog);
    return dialog;
  }
}
