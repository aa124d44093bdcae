import type { Ending } from '../../protocol/call.js';
import type { Content, DialogRequest } from '../engine/sip-stack.js';
import { sleep, type Clock } from '../util/clock.js';
import { SerialQueue } from '../util/queue.js';
import { endingOf } from './ending.js';
import { capabilities } from './identity.js';
import type { Negotiator } from './negotiator.js';
import { sdpOf, sdpType } from './sdp.js';
import { intervalRefusal, type SessionTimer } from './session-timer.js';
import { SipResponse, type SipMessage } from './syntax/message.js';

const maxTries = 5;

export interface RenegotiationContext {
  negotiator: Negotiator;
  timer: SessionTimer;
  clock: Clock;
  contact: string;
  /** Whether we chose the Call-ID, which decides who waits longer after a 491. */
  isCaller: boolean;
  send: (method: string, content: Content) => Promise<SipResponse>;
  /** An exchange has succeeded; `message` is the peer's part of it. */
  settled: (message: SipMessage) => void;
  /** The call cannot go on. */
  fail: (ending: Ending) => void;
}

/** Re-INVITE and UPDATE in both directions, one offer at a time (RFC 3261 §14, RFC 3311). */
export class Renegotiation {
  /** The peer's requests, and the answers to ours, in the order that they came. */
  private readonly inbound = new SerialQueue();
  private readonly outbound = new SerialQueue();
  private readonly unfinished = new Set<Promise<unknown>>();
  private offering = false;

  constructor(private readonly context: RenegotiationContext) {}

  /** No re-INVITE of ours goes out until `work` is done. */
  waitFor(work: Promise<unknown>): void {
    const done: Promise<unknown> = work.catch(() => undefined).then(() => this.unfinished.delete(done));
    this.unfinished.add(done);
  }

  /** For a 2xx of ours: takes the ACK, and its answer if we made the offer. */
  finish(acked: DialogRequest['acked'], weOffered: boolean): Promise<void> {
    const work = acked.then(async (ack) => {
      if (!ack) return this.context.fail({ state: 'error', cause: 'pbx-unreachable' });
      if (weOffered) await this.takeAnswer(ack);
    });
    this.waitFor(work);
    // The next offer must find this one answered. Otherwise it may overtake the ACK, as proxies let it.
    return weOffered ? this.inbound.run(() => work) : work;
  }

  /** Sends a re-INVITE; with `hold`, only if that changes something. Resolves to its failure, if any. */
  reinvite(hold?: boolean): Promise<Ending | undefined> {
    return this.outbound.run(async () => {
      const { negotiator, timer, clock, isCaller, fail } = this.context;
      const before = negotiator.holding;
      if (hold === before) return undefined;
      negotiator.holding = hold ?? before;
      for (let tries = 1; ; tries++) {
        const response = await this.offer();
        if (response.ok) return undefined;
        const again = response.status === 491 || (response.status === 500 && response.get('retry-after'));
        if (tries < maxTries && timer.retryAfter(response)) continue;
        if (tries < maxTries && again) {
          // §14.1
          await sleep(clock, isCaller ? 2100 + Math.random() * 1900 : Math.random() * 2000);
          continue;
        }
        negotiator.holding = before;
        // §12.2.1.2: the dialog is gone.
        if (response.status === 481 || response.status === 408)
          fail({ state: 'error', cause: 'session-expired' });
        return response.status === 488
          ? { state: 'rejected', cause: 'remote', status: 488 }
          : endingOf(response);
      }
    });
  }

  async receive(request: DialogRequest): Promise<void> {
    const { message } = request;
    const offer = sdpOf(message);
    const isInvite = message.method === 'INVITE';
    if (this.offering && (isInvite || offer)) return request.respond(491);
    const refusal = intervalRefusal(message);
    if (refusal) return request.respond(422, { headers: refusal });

    const work = this.inbound.run(async () => {
      const { negotiator, timer, contact, settled } = this.context;
      const answer = offer ? await negotiator.answer(offer) : undefined;
      if (typeof answer === 'string') return request.respond(488);
      const body = answer?.sdp ?? (isInvite ? negotiator.offer({ open: true }) : undefined);
      const headers = {
        ...capabilities,
        Contact: contact,
        ...timer.takeRequest(message),
        ...(body && sdpType),
      };
      request.respond(200, { headers, body });
      settled(message);
      return isInvite ? { acked: this.finish(request.acked, !offer) } : undefined;
    });
    this.waitFor(work);
    // Does nothing if it has been answered.
    const answered = await work.finally(() => request.respond(500));
    await answered?.acked;
  }

  private async offer(): Promise<SipResponse> {
    const { negotiator, timer, contact, send } = this.context;
    while (this.unfinished.size > 0) await Promise.all(this.unfinished);
    const headers = { ...capabilities, Contact: contact, ...timer.requestHeaders(), ...sdpType };
    this.offering = true;
    const response = await send('INVITE', { headers, body: negotiator.offer() });
    this.offering = false;
    if (response.ok) {
      timer.takeResponse(response);
      await this.inbound.run(() => this.takeAnswer(response));
    }
    return response;
  }

  private async takeAnswer(message: SipMessage): Promise<void> {
    const { negotiator, settled, fail } = this.context;
    const sdp = sdpOf(message);
    // Some PBXs leave the SDP out of the 200 to a refresh that changes nothing.
    const mismatch = sdp || !(message instanceof SipResponse) ? await negotiator.takeAnswer(sdp) : undefined;
    if (mismatch) fail({ state: 'error', cause: mismatch });
    else settled(message);
  }
}
