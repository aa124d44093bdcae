import { parseNameAddress } from '../../../sip/syntax/fields.js';
import { type SipMessage, type SipRequest, SipResponse } from '../../../sip/syntax/message.js';
import { within } from '../../../util/clock.js';
import { deferred } from '../../../util/deferred.js';
import type { Content, Dialog, DialogHandler, DialogRequest } from '../../sip-stack.js';
import { type Drachtio, type Reply, type Transaction, transactionMs } from './drachtio.js';
import type { Incoming } from './incoming.js';

/** drachtio's name for the dialog that an INVITE starts, whichever side of it we are. */
export function dialogId(callId: string, callerTag = ''): string {
  return `${callId};from-tag=${callerTag}`;
}

interface Parties {
  id: string;
  callId: string;
  /** From and To of our requests, with their tags. */
  local: string;
  remote: string;
  /** The peer's message that made the dialog. */
  theirs: SipMessage;
}

const tagOf = (field: string): string => parseNameAddress(field).params.get('tag') ?? '';

export class DrachtioDialog implements Dialog {
  readonly id: string;
  readonly callId: string;
  readonly localTag: string;
  readonly remoteTag: string;
  /** drachtio keeps the first Contact for the whole dialog, and a digest must name what is really sent. */
  readonly remoteTarget: string;
  private handler?: DialogHandler;
  private kept: ((handler: DialogHandler) => void)[] = [];
  private readonly acks = new Map<number, (ack?: SipRequest) => void>();
  private readonly open = new Set<Transaction>();
  private refusedInvite?: Reply;
  private closed = false;

  constructor(
    private readonly drachtio: Drachtio,
    private readonly parties: Parties,
    private readonly forget: () => void,
  ) {
    this.id = parties.id;
    this.callId = parties.callId;
    this.localTag = tagOf(parties.local);
    this.remoteTag = tagOf(parties.remote);
    this.remoteTarget = parseNameAddress(parties.theirs.get('contact') ?? parties.remote).uri;
  }

  listen(handler: DialogHandler): void {
    this.handler = handler;
    for (const event of this.kept.splice(0)) event(handler);
  }

  async request(method: string, content: Content = {}): Promise<SipResponse> {
    if (this.closed) return new SipResponse(503, 'The dialog has ended');
    // drachtio keeps a pointer to a refused re-INVITE until the next ACK, and a BYE would cancel through it.
    if (method === 'BYE' && this.refusedInvite) this.acknowledge(this.refusedInvite);
    const target = { method, uri: this.remoteTarget, stackDialogId: this.id };
    const transaction = this.drachtio.send(target, {
      ...content,
      headers: { ...content.headers, ...this.fields },
    });
    transaction.limit(transactionMs + 1000);
    this.open.add(transaction);
    const reply = await transaction.final;
    this.open.delete(transaction);

    const { response } = reply;
    if (method === 'INVITE' && response.ok) this.acknowledge(reply);
    else if (method === 'INVITE') this.refusedInvite = reply;
    if (method === 'BYE' && response.status !== 401 && response.status !== 407) this.ended();
    return response;
  }

  /** The CSeq is given because drachtio would use that of whichever request came last. */
  acknowledge({ response, acknowledge }: Reply): void {
    this.refusedInvite = undefined;
    acknowledge({
      headers: { ...this.fields, CSeq: response.local ? undefined : `${response.cseq.number} ACK` },
    });
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.forget();
    for (const settle of this.acks.values()) settle();
  }

  /** drachtio has ended the dialog, or is gone. */
  lose(): void {
    if (this.closed) return;
    this.close();
    this.ended();
    this.tell((handler) => handler.lost());
  }

  expectAck(invite: SipRequest): Promise<SipRequest | undefined> {
    const { number } = invite.cseq;
    const ack = deferred<SipRequest | undefined>();
    this.acks.set(number, ack.resolve);
    if (this.closed) ack.resolve(undefined);
    return within(this.drachtio.clock, transactionMs, ack.promise).finally(() => this.acks.delete(number));
  }

  receive(incoming: Incoming): void {
    const { message, source, respond } = incoming;
    if (message.method === 'ACK') return this.acks.get(message.cseq.number)?.(message);
    if (message.method === 'BYE') this.ended();
    const acked = deferred<SipRequest | undefined>();
    incoming.onFinal = (status) => {
      if (status < 300 && message.method === 'INVITE') void this.expectAck(message).then(acked.resolve);
      else acked.resolve(undefined);
    };
    const request: DialogRequest = { message, source, respond, acked: acked.promise };
    this.tell((handler) => handler.request(request));
  }

  /** drachtio would use the tag of the first fork that sent a reliable response, not the one that answered. */
  private get fields(): Content['headers'] {
    return { From: this.parties.local, To: this.parties.remote };
  }

  /** After a BYE, drachtio drops a re-INVITE that is under way without a word. */
  private ended(): void {
    for (const transaction of this.open) transaction.limit(1000);
  }

  private tell(event: (handler: DialogHandler) => void): void {
    if (this.handler) event(this.handler);
    else this.kept.push(event);
  }
}
