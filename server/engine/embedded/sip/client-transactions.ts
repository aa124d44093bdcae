import { randomBytes } from 'node:crypto';
import { parseVia } from '../../../sip/syntax/fields.js';
import { SipResponse } from '../../../sip/syntax/message.js';
import type { Clock } from '../../../util/clock.js';
import { hostPort, type Address } from '../../../util/network.js';
import type { Hop } from '../../sip-stack.js';
import {
  asSipJsResponse,
  formatRequest,
  InviteClientTransaction,
  loggerFactory,
  NonInviteClientTransaction,
  PreparedRequest,
  retransmit,
  TransactionState,
  type WireRequest,
} from './sipjs.js';
import type { Transports } from './transports.js';

/** Adds a Via with a new branch. */
export function withVia(request: Omit<WireRequest, 'via' | 'branch'>, hop: Hop, own: Address): WireRequest {
  const branch = `z9hG4bK${randomBytes(12).toString('hex')}`;
  // rport is RFC 3581. alias (RFC 5923) asks the peer to use our connection for its own requests.
  const params = `;branch=${branch};rport${hop.transport === 'tls' ? ';alias' : ''}`;
  return { ...request, branch, via: `SIP/2.0/${hop.transport.toUpperCase()} ${hostPort(own)}${params}` };
}

export interface ClientTransaction {
  /** Sends the ACK of a 2xx, now and whenever that 2xx is repeated. */
  acknowledge(response: SipResponse, ack: WireRequest, hop: Hop): void;
  /** Ends the transaction with this response, if it has no final one yet. */
  fail(response: SipResponse): void;
}

export class ClientTransactions {
  private readonly open = new Map<string, ClientTransaction & { receive(response: SipResponse): void }>();

  constructor(
    private readonly transports: Transports,
    private readonly clock: Clock,
  ) {}

  /** `onResponse` gets each provisional response, the final one, and the 2xx of each further fork. */
  start(request: WireRequest, hop: Hop, onResponse: (response: SipResponse) => void): ClientTransaction {
    const key = `${request.branch} ${request.method}`;
    const isInvite = request.method === 'INVITE';
    const message = new PreparedRequest(request);
    const acks = new Map<string | undefined, () => void>();
    let current: SipResponse | undefined;
    let answered = false;

    const stopRepeating =
      hop.transport === 'udp'
        ? retransmit(this.clock, () => this.sendQuietly(hop, message.toString()), isInvite)
        : undefined;
    const deliver = (response: SipResponse): void => {
      answered ||= response.status >= 200;
      if (answered || isInvite) stopRepeating?.();
      onResponse(response);
    };
    const fail = (response: SipResponse): void => {
      this.open.delete(key);
      machine.dispose();
      if (!answered) deliver(response);
    };
    const machine = new (isInvite ? InviteClientTransaction : NonInviteClientTransaction)(
      message,
      { protocol: hop.transport, send: (text) => this.transports.send(hop, text) },
      {
        loggerFactory,
        receiveResponse: () => current && deliver(current),
        // sip.js reports a received 408 as a time-out too.
        onRequestTimeout: () => fail(current?.status === 408 ? current : new SipResponse(408, 'no answer')),
        onTransportError: (error) => fail(new SipResponse(503, error.message)),
        onStateChange: (state) => state === TransactionState.Terminated && this.open.delete(key),
      },
    );

    const transaction = {
      fail,
      receive: (response: SipResponse): void => {
        current = response;
        if (response.ok) acks.get(response.tag('to'))?.();
        machine.receiveResponse(asSipJsResponse(response));
      },
      acknowledge: (response: SipResponse, ack: WireRequest, ackHop: Hop): void => {
        const send = (): void => this.sendQuietly(ackHop, formatRequest(ack));
        acks.set(response.tag('to'), send);
        send();
      },
    };
    this.open.set(key, transaction);
    return transaction;
  }

  /** Resolves to the final response. */
  request(request: WireRequest, hop: Hop): Promise<SipResponse> {
    return new Promise((resolve) =>
      this.start(request, hop, (response) => response.status >= 200 && resolve(response)),
    );
  }

  receive(response: SipResponse): void {
    const branch = parseVia(response.list('via')[0] ?? '')?.params.get('branch');
    this.open.get(`${branch} ${response.cseq.method}`)?.receive(response);
  }

  close(): void {
    for (const transaction of [...this.open.values()]) {
      transaction.fail(new SipResponse(503, 'the SIP stack has stopped'));
    }
  }

  /** For what is sent again anyway if it is lost. */
  private sendQuietly(hop: Hop, text: string): void {
    this.transports.send(hop, text).catch(() => undefined);
  }
}
