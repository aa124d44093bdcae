import { SipResponse } from '../../../sip/syntax/message.js';
import { Timer } from '../../../util/clock.js';
import { deferred } from '../../../util/deferred.js';
import type { Address } from '../../../util/network.js';
import type {
  Content,
  InviteHandler,
  InviteResult,
  OutgoingInvite,
  OutgoingRequest,
} from '../../sip-stack.js';
import { withVia, type ClientTransaction } from './client-transactions.js';
import { contactOf, EmbeddedDialog, type DialogContext } from './dialog.js';
import { transactionTimeoutMs, type WireRequest } from './sipjs.js';

/** Far more than any ring group forks into. */
const maxEarlyDialogs = 64;

interface Sent {
  invite: WireRequest;
  own: Address;
  transaction: ClientTransaction;
}

/** An INVITE that starts a dialog, with its forks, PRACKs and CANCEL. */
export class ClientInvite implements OutgoingInvite {
  private readonly outcome = deferred<InviteResult>();
  private readonly early = new Map<string, { dialog: EmbeddedDialog; rseq?: number }>();
  private readonly deadline: Timer;
  private phase: 'calling' | 'proceeding' | 'done' = 'calling';
  private cancelled?: Content;
  private sent?: Sent;

  constructor(
    private readonly request: OutgoingRequest,
    private readonly handler: InviteHandler,
    private readonly context: DialogContext,
  ) {
    this.deadline = new Timer(context.clock);
  }

  get result(): Promise<InviteResult> {
    return this.outcome.promise;
  }

  start(own: Address | undefined): void {
    if (!own) return this.finish({ response: new SipResponse(503, 'no route to it') });
    if (this.cancelled) return this.finish({ response: new SipResponse(487, 'cancelled') });
    const { hop } = this.request;
    const invite = withVia({ ...this.request, routes: [] }, hop, own);
    const transaction = this.context.clients.start(invite, hop, (response) => this.receive(response, sent));
    const sent = { invite, own, transaction };
    this.sent = sent;
  }

  cancel(content: Content = {}): void {
    if (this.cancelled) return;
    this.cancelled = content;
    if (this.phase === 'proceeding' && this.sent) this.sendCancel(this.sent);
  }

  private sendCancel({ invite, transaction }: Sent): void {
    const cancel = { ...invite, method: 'CANCEL', headers: this.cancelled?.headers, body: undefined };
    void this.context.clients.request(cancel, this.request.hop);
    // §9.1: the 487 may never come.
    this.deadline.set(transactionTimeoutMs, () => transaction.fail(new SipResponse(408, 'no answer')));
  }

  private receive(response: SipResponse, sent: Sent): void {
    if (response.status < 200) return this.receiveProvisional(response, sent);
    if (!response.ok) return this.finish({ response });

    const tag = response.tag('to') ?? '';
    const dialog = this.early.get(tag)?.dialog ?? this.createDialog(response, sent);
    this.early.delete(tag);
    dialog.listen(undefined);
    dialog.update(response);
    dialog.acknowledge(response, sent.transaction, sent.invite.headers);
    if (this.phase !== 'done') return this.finish({ response, dialog });
    void dialog.request('BYE');
    dialog.close();
  }

  private receiveProvisional(response: SipResponse, sent: Sent): void {
    if (this.phase === 'calling' && this.cancelled) this.sendCancel(sent);
    this.phase = 'proceeding';
    const tag = response.tag('to');
    if (tag === undefined || response.status === 100) return this.handler.provisional(response);

    let fork = this.early.get(tag);
    if (!fork) {
      if (this.early.size >= maxEarlyDialogs) return;
      fork = { dialog: this.createDialog(response, sent) };
      this.early.set(tag, fork);
      fork.dialog.listen({
        request: (request) =>
          request.message.method === 'UPDATE'
            ? this.handler.update(request)
            : request.respond(request.message.method === 'INVITE' ? 491 : 200),
        lost: () => undefined,
      });
    }
    const rseq = Number(response.get('rseq'));
    if (response.lists('require', '100rel') && Number.isInteger(rseq)) {
      // RFC 3262 §4: a repeat, or one that is out of order, is dropped.
      if (fork.rseq !== undefined && rseq !== fork.rseq + 1) return;
      fork.rseq = rseq;
      fork.dialog.update(response);
      void fork.dialog.request('PRACK', { headers: { RAck: `${rseq} ${sent.invite.cseq} INVITE` } });
    }
    this.handler.provisional(response);
  }

  private createDialog(response: SipResponse, { invite, own }: Sent): EmbeddedDialog {
    const state = {
      callId: invite.callId,
      local: invite.from,
      remote: response.get('to') ?? invite.to,
      target: contactOf(response) ?? invite.uri,
      routes: response.list('record-route').reverse(),
      localSequence: invite.cseq,
      flow: this.request.hop,
      own,
    };
    return new EmbeddedDialog(state, this.context);
  }

  private finish(result: InviteResult): void {
    this.phase = 'done';
    this.deadline.clear();
    for (const { dialog } of this.early.values()) dialog.close();
    this.outcome.resolve(result);
  }
}
