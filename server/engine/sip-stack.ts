/**
 * Transactions and dialogs. A stack owns Via, Max-Forwards, route sets, retransmission, ACK, PRACK and
 * connections. Digest, SDP, session timers, redirects and DNS are written once, above it.
 *
 * Nothing here rejects or throws. A request that cannot be sent, or gets no answer, resolves to a
 * `local` response: 503 or 408, with the cause as its reason.
 */
import type { EventEmitter } from 'node:events';
import type { Fields, SipRequest, SipResponse } from '../sip/syntax/message.js';
import type { Address } from '../util/network.js';

export type Transport = 'udp' | 'tcp' | 'tls';

/** Where a request goes first. `address` is an IP address. */
export interface Hop extends Address {
  transport: Transport;
  /** The name that a TLS certificate must carry. */
  serverName: string;
}

export interface Content {
  /** With a body, these include Content-Type. */
  headers?: Fields;
  body?: string;
}

/** A request outside any dialog. */
export interface OutgoingRequest extends Content {
  method: string;
  uri: string;
  hop: Hop;
  /** With its tag. */
  from: string;
  to: string;
  callId: string;
  cseq: number;
}

export interface IncomingRequest {
  readonly message: SipRequest;
  readonly source: Address & { transport: Transport };
  /** Does nothing after a final response. A provisional response is reliable if the peer requires it. */
  respond(status: number, content?: Content): void;
}

/** A request inside a dialog. */
export interface DialogRequest extends IncomingRequest {
  /** For an INVITE answered with 2xx: its ACK, or `undefined` if none came in 32 s or the dialog ended. */
  readonly acked: Promise<SipRequest | undefined>;
}

/** An INVITE that starts a dialog. The stack has sent 100 Trying. */
export interface IncomingInvite extends IncomingRequest {
  /** Resolves to the CANCEL if one comes before our final response. The stack has sent 200 and 487. */
  readonly cancelled: Promise<SipRequest>;
  /** Sends 200. Gives `undefined` if the INVITE has been cancelled or answered, or the stack is down. */
  accept(content: Content): Promise<Accepted | undefined>;
}

export interface Accepted {
  dialog: Dialog;
  acked: DialogRequest['acked'];
}

export interface DialogHandler {
  /** Every request but ACK and PRACK. BYE comes here too, and must be answered. */
  request(request: DialogRequest): void;
  /** The stack has ended or lost the dialog by itself. */
  lost(): void;
}

export interface Dialog {
  readonly callId: string;
  readonly localTag: string;
  readonly remoteTag: string;
  /** The Request-URI of the next request, which a digest must name. */
  readonly remoteTarget: string;
  /** Requests that arrive before this is called are kept for it. */
  listen(handler: DialogHandler): void;
  /** Resolves to the final response. An INVITE must carry an offer, and the stack sends its ACK. */
  request(method: string, content?: Content): Promise<SipResponse>;
  /** Forgets the dialog and sends nothing; later requests get 481. Idempotent. */
  close(): void;
}

export interface InviteHandler {
  /** A response from 100 to 199, of any fork. The stack sends PRACK. */
  provisional(response: SipResponse): void;
  /** An UPDATE in an early dialog, which must be answered. */
  update(request: IncomingRequest): void;
}

export interface InviteResult {
  response: SipResponse;
  /** With a 2xx, which the stack has acknowledged. It ends the 2xx of any later fork with ACK and BYE. */
  dialog?: Dialog;
}

export interface OutgoingInvite {
  readonly result: Promise<InviteResult>;
  /**
   * Legal at any time: the CANCEL waits for a provisional response (RFC 3261 §9.1). `result` then settles
   * within about 32 s. If a 2xx crosses the CANCEL, it has a dialog, which the caller must end.
   */
  cancel(content?: Pick<Content, 'headers'>): void;
}

export interface SipStackEvents {
  /** An INVITE outside a dialog. It must be answered. */
  invite: [IncomingInvite];
  /** Any other request outside a dialog. It must be answered. */
  request: [IncomingRequest];
  /** `ready` has changed. On the way down, every dialog is `lost` and every open request fails. */
  ready: [boolean];
}

export interface SipStack extends EventEmitter<SipStackEvents> {
  readonly ready: boolean;
  /** The address for a Contact that is sent toward `hop`; `undefined` while it cannot be reached. */
  contactAddress(hop: Hop): Promise<Address | undefined>;
  /** Sends any request but INVITE, and resolves to its final response. */
  request(request: OutgoingRequest): Promise<SipResponse>;
  /** The INVITE must carry an offer. */
  invite(request: OutgoingRequest, handler: InviteHandler): OutgoingInvite;
}
