import { randomBytes, randomInt } from 'node:crypto';
import type { SipRequest } from '../../../sip/syntax/message.js';
import { formatResponse } from '../../../sip/syntax/response.js';
import { Timer, type Cancel, type Clock } from '../../../util/clock.js';
import { deferred } from '../../../util/deferred.js';
import type { Content, DialogRequest, Hop } from '../../sip-stack.js';
import {
  asSipJsRequest,
  InviteServerTransaction,
  loggerFactory,
  NonInviteServerTransaction,
  retransmit,
  TransactionState,
  transactionTimeoutMs,
} from './sipjs.js';
import type { Transports } from './transports.js';

/** One received request and our responses to it. They go back to its source, which also works behind NAT. */
export class ServerTransaction implements DialogRequest {
  readonly tag = randomBytes(8).toString('hex');
  /** Our final status, once sent. */
  status?: number;
  private readonly machine: InviteServerTransaction | NonInviteServerTransaction;
  private readonly ack = deferred<SipRequest | undefined>();
  private readonly cancellation = deferred<SipRequest>();
  private readonly giveUp: Timer;
  private stopRepeating?: Cancel;
  private rseq = randomInt(1, 2 ** 30);

  constructor(
    readonly message: SipRequest,
    readonly source: Hop,
    private readonly context: { transports: Transports; clock: Clock; onEnd: () => void },
  ) {
    this.giveUp = new Timer(context.clock);
    this.machine = new (message.method === 'INVITE' ? InviteServerTransaction : NonInviteServerTransaction)(
      asSipJsRequest(message.method),
      { protocol: source.transport, send: (text) => this.send(text) },
      { loggerFactory, onStateChange: (state) => state === TransactionState.Terminated && this.close() },
    );
  }

  get acked(): Promise<SipRequest | undefined> {
    return this.ack.promise;
  }

  get cancelled(): Promise<SipRequest> {
    return this.cancellation.promise;
  }

  respond(status: number, content: Content = {}): void {
    if (this.status !== undefined) return;
    const isInvite = this.message.method === 'INVITE';
    const reliable = isInvite && status > 100 && status < 200 && this.message.lists('require', '100rel');
    const headers = reliable
      ? { ...content.headers, Require: '100rel', RSeq: `${++this.rseq}` }
      : content.headers;
    const text = formatResponse(this.message, this.source, { ...content, headers, status, tag: this.tag });
    if (status >= 200) this.status = status;
    this.machine.receiveResponse(status, text);

    // A 2xx and a reliable 1xx are repeated on any transport, as a later hop may be UDP (§13.3.1.4, RFC 3262 §3).
    if (isInvite && status >= 200) this.settle();
    if (reliable || (isInvite && status >= 200 && (status < 300 || this.source.transport === 'udp'))) {
      this.settle();
      this.stopRepeating = retransmit(this.context.clock, () => void this.send(text));
      this.giveUp.set(transactionTimeoutMs, () => this.settle());
    }
  }

  /** The request again, or the ACK of a failure. */
  receiveAgain(message: SipRequest): void {
    this.machine.receiveRequest(asSipJsRequest(message.method));
    if (message.method === 'ACK' && this.status !== undefined) this.receiveAck(message);
  }

  receiveAck(ack: SipRequest | undefined): void {
    this.settle();
    this.ack.resolve(ack);
  }

  /** Whether the PRACK names our latest reliable response (RFC 3262 §3). */
  receivePrack(prack: SipRequest): boolean {
    if (parseInt(prack.get('rack') ?? '') !== this.rseq) return false;
    if (this.status === undefined) this.settle();
    return true;
  }

  receiveCancel(cancel: SipRequest): void {
    if (this.status !== undefined) return;
    this.respond(487);
    this.cancellation.resolve(cancel);
  }

  close(): void {
    this.status ??= 503;
    this.machine.dispose();
    this.receiveAck(undefined);
    this.context.onEnd();
  }

  private settle(): void {
    this.stopRepeating?.();
    this.giveUp.clear();
  }

  /** A lost response is asked for again, and otherwise the transaction's own timer ends it. */
  private send(text: string): Promise<void> {
    return this.context.transports.send(this.source, text).catch(() => undefined);
  }
}
