/** Both ends of REFER: RFC 3515, with Replaces (RFC 3891) and Referred-By (RFC 3892). */
import type { Ending } from '../../protocol/call.js';
import type { Content, Dialog, IncomingRequest } from '../engine/sip-stack.js';
import { Timer, type Clock } from '../util/clock.js';
import { deferred } from '../util/deferred.js';
import { SerialQueue } from '../util/queue.js';
import { endingOf } from './ending.js';
import { parseNameAddress, parseUri } from './syntax/fields.js';
import type { Fields, SipMessage, SipResponse } from './syntax/message.js';
import { statusLine } from './syntax/response.js';

type Send = (method: string, content: Content) => Promise<SipResponse>;

const firstNotifyMs = 15_000;
const resultMs = 90_000;

/** A Refer-To that makes the transferee take our place in `dialog`. */
export function replacing(uri: string, { callId, localTag, remoteTag }: Dialog): string {
  return `${uri}?Replaces=${encodeURIComponent(`${callId};to-tag=${remoteTag};from-tag=${localTag}`)}`;
}

export type ReferResult =
  | { done: true }
  /** `certain`: the far end has said that no call came of it. */
  | { done: false; ending: Ending; certain: boolean };

/** A transfer that we have asked for. */
export class SentRefer {
  private readonly outcome = deferred<ReferResult>();
  private readonly deadline: Timer;
  private settled = false;

  constructor(clock: Clock, response: Promise<SipResponse>) {
    this.deadline = new Timer(clock);
    void response.then((response) => {
      if (!response.ok) this.settle({ done: false, ending: endingOf(response), certain: !response.local });
      else if (!this.deadline.pending) this.wait(firstNotifyMs);
    });
  }

  get result(): Promise<ReferResult> {
    return this.outcome.promise;
  }

  notify(message: SipMessage): void {
    const status = Number(/^SIP\/2\.0 (\d{3})/.exec(message.body.trimStart())?.[1] ?? 100);
    if (status >= 300) this.settle({ done: false, ending: endingOf({ status }), certain: true });
    else if (status >= 200) this.settle({ done: true });
    // A PBX that ends the subscription early often hangs up next, which says that it has taken the call.
    else this.wait(/^terminated/i.test(message.get('subscription-state') ?? '') ? firstNotifyMs : resultMs);
  }

  settle(result: ReferResult): void {
    this.settled = true;
    this.deadline.clear();
    this.outcome.resolve(result);
  }

  private wait(ms: number): void {
    const ending: Ending = { state: 'unavailable', cause: 'no-answer' };
    if (!this.settled) this.deadline.set(ms, () => this.settle({ done: false, ending, certain: false }));
  }
}

/** The far end asks us to call someone in its place. */
export class ReceivedRefer {
  /** Only the number is taken from Refer-To: the host is always the account's. */
  readonly number: string;
  /** For the new INVITE. */
  readonly headers: Fields;
  private readonly notifications = new SerialQueue();

  constructor(
    private readonly request: IncomingRequest,
    private readonly contact: string,
    private readonly send: Send,
  ) {
    const target = parseUri(parseNameAddress(request.message.get('refer-to') ?? '').uri);
    const replaces = target?.headers.get('replaces');
    this.number = target?.user ?? '';
    this.headers = {
      Replaces: replaces && /^[!-~]+$/.test(replaces) ? replaces : undefined,
      'Referred-By': request.message.get('referred-by'),
    };
  }

  refuse(status: number): void {
    this.request.respond(status);
  }

  accept(): void {
    this.request.respond(202, { headers: { Contact: this.contact } });
    void this.report(100);
  }

  /** Tells the far end how the new call is doing. */
  async report(status: number): Promise<void> {
    const headers = {
      Event: `refer;id=${this.request.message.cseq.number}`,
      'Subscription-State': status < 200 ? 'active;expires=180' : 'terminated;reason=noresource',
      Contact: this.contact,
      'Content-Type': 'message/sipfrag;version=2.0',
    };
    await this.notifications.run(() => this.send('NOTIFY', { headers, body: `${statusLine(status)}\r\n` }));
  }
}
