/**
 * The transaction state machines of sip.js (RFC 3261 §17, RFC 6026), and the little they need of a message.
 * They assume a reliable transport, so the timers that absorb and make retransmissions are set here.
 */
import { LoggerFactory } from 'sip.js/lib/core/log/logger-factory.js';
import { IncomingRequestMessage } from 'sip.js/lib/core/messages/incoming-request-message.js';
import { IncomingResponseMessage } from 'sip.js/lib/core/messages/incoming-response-message.js';
import { OutgoingRequestMessage } from 'sip.js/lib/core/messages/outgoing-request-message.js';
import { Timers } from 'sip.js/lib/core/timers.js';
import { URI } from 'sip.js/lib/grammar/uri.js';
import { formatMessage, type Fields, type SipResponse } from '../../../sip/syntax/message.js';
import type { Cancel, Clock } from '../../../util/clock.js';

export * from 'sip.js/lib/core/transactions/index.js';

const { T1, T2, T4 } = Timers;
export const transactionTimeoutMs = 64 * T1;
Object.assign(Timers, {
  TIMER_D: transactionTimeoutMs,
  TIMER_I: T4,
  TIMER_J: transactionTimeoutMs,
  TIMER_K: T4,
});

export const loggerFactory = new LoggerFactory();
loggerFactory.builtinEnabled = false;

/** Timers A, E and G: repeats at T1, doubling, up to T2 unless `uncapped`. */
export function retransmit(clock: Clock, send: () => void, uncapped = false): Cancel {
  let cancel: Cancel;
  const schedule = (ms: number): void => {
    cancel = clock.after(ms, () => {
      schedule(uncapped ? ms * 2 : Math.min(ms * 2, T2));
      send();
    });
  };
  schedule(T1);
  return () => cancel();
}

/** A request as it goes on the wire. */
export interface WireRequest {
  method: string;
  uri: string;
  branch: string;
  via: string;
  routes: readonly string[];
  from: string;
  to: string;
  callId: string;
  cseq: number;
  headers?: Fields;
  body?: string;
}

export function formatRequest(request: WireRequest): string {
  const { method, uri, via, routes, from, to, callId, cseq, headers, body } = request;
  const core = { Via: via, Route: routes, 'Max-Forwards': '70', From: from, To: to, 'Call-ID': callId };
  return formatMessage(`${method} ${uri} SIP/2.0`, { ...core, CSeq: `${cseq} ${method}`, ...headers }, body);
}

class VerbatimUri extends URI {
  constructor(private readonly text: string) {
    super('sip', '', 'invalid');
  }

  override clone(): this {
    return this;
  }

  override toString(): string {
    return this.text;
  }
}

/** Keeps our own text and branch: those of sip.js have only 10⁷ values, and its ACK keeps only one Route. */
export class PreparedRequest extends OutgoingRequestMessage {
  private readonly text: string;

  constructor(request: WireRequest) {
    const uri = new VerbatimUri(request.uri);
    super(request.method, uri, uri, uri, { callId: request.callId, cseq: request.cseq });
    this.text = formatRequest(request);
    this.branch = request.branch;
    this.setHeader('via', request.via);
    this.setHeader('from', request.from);
    this.setHeader('route', request.routes.join(', '));
  }

  override setViaHeader(): void {}

  override toString(): string {
    return this.text;
  }
}

export function asSipJsResponse(response: SipResponse): IncomingResponseMessage {
  const message = new IncomingResponseMessage();
  message.statusCode = response.status;
  message.toTag = response.tag('to') ?? '';
  message.setHeader('to', response.get('to') ?? '');
  return message;
}

export function asSipJsRequest(method: string): IncomingRequestMessage {
  return Object.assign(new IncomingRequestMessage(), { method });
}
