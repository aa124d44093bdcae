import type { Ending } from '../../protocol/call.js';
import type { IncomingRequest, InviteResult } from '../engine/sip-stack.js';
import { messageOf } from '../util/errors.js';
import { SerialQueue } from '../util/queue.js';
import { endingOf } from './ending.js';
import { capabilities, newToken } from './identity.js';
import type { Negotiator } from './negotiator.js';
import type { Attempt } from './pbx.js';
import { sdpOf, sdpType } from './sdp.js';
import { SessionTimer } from './session-timer.js';
import { Session } from './session.js';
import { parseNameAddress, parseUri } from './syntax/fields.js';
import { SipResponse, type Fields } from './syntax/message.js';
import type { LegId } from './trace.js';
import type { UserAgent } from './user-agent.js';

const maxRedirects = 3;
const maxTries = 8;
/** RFC 3326 §3.1. */
const completedElsewhere = { Reason: 'SIP;cause=200;text="Call completed elsewhere"' };
const cancelled: Ending = { state: 'cancelled', cause: 'local' };

export interface DialOptions {
  number: string;
  negotiator: Negotiator;
  headers?: Fields;
  /** In place of the account's display name. */
  callerName?: string;
  /** Aborting cancels the call, at any step. */
  signal: AbortSignal;
  /** Asked when it is cancelled. */
  answeredElsewhere?(): boolean;
  /** The policy check for a redirect: gives the number to dial, or `undefined` to refuse. */
  redirect(number: string): string | undefined;
  /** `alerting`: a phone rings. `earlyMedia`: the far end has described audio for us to hear. */
  progress(progress: { alerting: boolean; earlyMedia: boolean }): void;
}

/** An INVITE through its challenges, redirects and forks, until it is answered or fails. */
export class OutgoingCall {
  readonly leg: LegId = { callId: newToken(), callerTag: newToken(), weCalled: true };
  private readonly from: string;
  private readonly timer: SessionTimer;
  private readonly offer: string;
  private cseq = 0;
  private contact = '';
  /** Each fork's answer, by its tag, for a 200 that does not repeat it. */
  private readonly answers = new Map<string | undefined, string>();
  private readonly media = new SerialQueue();
  private readonly progress = { alerting: false, earlyMedia: false };

  constructor(
    private readonly agent: UserAgent,
    private readonly options: DialOptions,
  ) {
    this.from = agent.from(this.leg.callerTag, options.callerName);
    this.timer = new SessionTimer(agent.context.clock);
    this.offer = options.negotiator.offer();
  }

  /** Resolves only when nothing rings any more, also after an abort. */
  async place(): Promise<Session | Ending> {
    const { signal } = this.options;
    let { number } = this.options;
    for (let redirects = 0; ; redirects++) {
      const result: InviteResult = await this.agent.pbx.reach((attempt) => this.invite(number, attempt));
      const { response, dialog } = result;
      if (dialog) return this.establish({ response, dialog });
      if (signal.aborted) return cancelled;
      if (response.status > 302 || response.status < 300 || redirects >= maxRedirects)
        return endingOf(response);
      const target = parseUri(parseNameAddress(response.list('contact')[0] ?? '').uri);
      const allowed = this.options.redirect(target?.user ?? '');
      if (!allowed) return { state: 'not-allowed', cause: 'number-not-allowed', status: response.status };
      number = allowed;
    }
  }

  private async invite(number: string, { hop, abandoned, heard }: Attempt): Promise<InviteResult> {
    const { agent, options, from, offer: body } = this;
    const { callId } = this.leg;
    const target = { method: 'INVITE', uri: agent.uriOf(number), body };
    const stopped = (): boolean => options.signal.aborted || abandoned.aborted;
    let auth = agent.authenticator();
    for (let tries = 1; ; tries++) {
      const contactUri = await agent.contactUri(hop);
      if (stopped()) return { response: new SipResponse(487, 'cancelled') };
      if (!contactUri) return { response: new SipResponse(503, 'no route to it') };
      this.contact = `<${contactUri}>`;
      options.negotiator.signallingAddress = hop.address;
      const own = { ...capabilities, Contact: this.contact, ...this.timer.requestHeaders(), ...sdpType };
      const headers = { ...options.headers, ...own, ...auth.headers(target) };
      const invite = agent.context.stack.invite(
        { ...target, hop, from, to: `<${agent.uriOf(options.number)}>`, callId, cseq: ++this.cseq, headers },
        {
          provisional: (response) => {
            heard(response);
            if (!stopped()) this.receiveProvisional(response);
          },
          update: (request) => this.receiveUpdate(request),
        },
      );
      const cancel = (): void =>
        invite.cancel(options.answeredElsewhere?.() ? { headers: completedElsewhere } : {});
      for (const signal of [options.signal, abandoned]) signal.addEventListener('abort', cancel);
      const { response, dialog } = await invite.result;
      for (const signal of [options.signal, abandoned]) signal.removeEventListener('abort', cancel);
      heard(response);

      if (dialog && !stopped()) return { response, dialog };
      // The 200 crossed our CANCEL.
      if (dialog) await agent.endDialog(dialog);
      if (stopped() || tries >= maxTries) return { response };
      if (this.timer.retryAfter(response)) auth = agent.authenticator();
      else if (!auth.retryAfter(response)) return { response };
    }
  }

  private receiveProvisional(response: SipResponse): void {
    const sdp = sdpOf(response);
    if (sdp) this.answers.set(response.tag('to'), sdp);
    if (response.status === 100) return;
    this.inTurn(async () => {
      this.progress.alerting ||= response.status !== 183 || !sdp;
      if (sdp) this.progress.earlyMedia = !(await this.options.negotiator.takeAnswer(sdp));
      this.options.progress({ ...this.progress });
    });
  }

  private receiveUpdate(request: IncomingRequest): void {
    const offer = sdpOf(request.message);
    this.inTurn(async () => {
      try {
        const answer = offer ? await this.options.negotiator.answer(offer) : undefined;
        if (typeof answer === 'string') return request.respond(488);
        if (offer) this.answers.set(request.message.tag('from'), offer);
        request.respond(200, {
          headers: { Contact: this.contact, ...(answer && sdpType) },
          body: answer?.sdp,
        });
      } finally {
        request.respond(500);
      }
    });
  }

  /** Early media that cannot be set up is no reason to end the call. */
  private inTurn(work: () => Promise<void>): void {
    this.media
      .run(work)
      .catch((error: unknown) => this.agent.context.log.warn(`Early media: ${messageOf(error)}`));
  }

  private async establish({ response, dialog }: Required<InviteResult>): Promise<Session | Ending> {
    const { agent, timer, contact } = this;
    const { negotiator } = this.options;
    const sdp = sdpOf(response) ?? this.answers.get(response.tag('to'));
    const failure = await this.media
      .run(() => negotiator.takeAnswer(sdp))
      .catch(() => 'media-server-lost' as const);
    if (failure) {
      void agent.endDialog(dialog);
      return { state: 'error', cause: failure };
    }
    timer.takeResponse(response);
    return new Session({ agent, dialog, negotiator, timer, contact });
  }
}
