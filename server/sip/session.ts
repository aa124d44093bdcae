import { EventEmitter } from 'node:events';
import type { Ending, Peer } from '../../protocol/call.js';
import type { Content, Dialog, DialogRequest } from '../engine/sip-stack.js';
import { within } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import { SerialQueue } from '../util/queue.js';
import { digitIn, dtmfInfo } from './dtmf-info.js';
import { endingOf } from './ending.js';
import { allowedMethods, assertedPeer, capabilities } from './identity.js';
import type { IncomingCall } from './incoming-call.js';
import type { Negotiator } from './negotiator.js';
import { ReceivedRefer, replacing, SentRefer, type ReferResult } from './refer.js';
import { Renegotiation } from './renegotiation.js';
import type { SessionTimer } from './session-timer.js';
import { SipResponse } from './syntax/message.js';
import type { UserAgent } from './user-agent.js';

/** How long a BYE waits for the ACK of our 200. RFC 3261 §15 would wait 32 s, with the caller in silence. */
const byeAfterAckMs = 2000;

export function sessionKey(dialog: Pick<Dialog, 'callId' | 'localTag' | 'remoteTag'>): string {
  return `${dialog.callId} ${dialog.localTag} ${dialog.remoteTag}`;
}

export interface SessionParts {
  agent: UserAgent;
  dialog: Dialog;
  negotiator: Negotiator;
  timer: SessionTimer;
  contact: string;
  /** If we were called: the ACK to come, and whether our 200 had the offer. */
  callee?: { acked: DialogRequest['acked']; weOffered: boolean };
}

interface SessionEvents {
  /** The media has been negotiated again; `media.remoteHeld` may have changed. */
  negotiated: [];
  /** The PBX has put someone else at the other end. */
  peer: [Peer];
  dtmf: [digit: string];
  refer: [ReceivedRefer];
  replaced: [IncomingCall];
  /** Other than by `hangUp()`. */
  ended: [Ending];
}

/** An answered call's dialog. */
export class Session extends EventEmitter<SessionEvents> {
  readonly agent: UserAgent;
  private readonly renegotiation: Renegotiation;
  private readonly digits = new SerialQueue();
  private sentRefer?: SentRefer;
  private closed?: Promise<void>;

  constructor(private readonly parts: SessionParts) {
    super();
    const { agent, negotiator, timer, contact, callee } = parts;
    this.agent = agent;
    this.renegotiation = new Renegotiation({
      negotiator,
      timer,
      contact,
      clock: agent.context.clock,
      isCaller: !callee,
      send: (method, content) => this.send(method, content),
      fail: (ending) => this.fail(ending),
      settled: (message) => {
        const peer = assertedPeer(message);
        this.restartTimer();
        this.emit('negotiated');
        if (peer) this.emit('peer', peer);
      },
    });
  }

  get media(): Pick<Negotiator, 'remoteHeld' | 'expectsAudio'> {
    return this.parts.negotiator;
  }

  /** To be called once the listeners are in place. */
  start(): void {
    const { dialog, negotiator, callee } = this.parts;
    this.agent.context.sessions.set(sessionKey(dialog), this);
    negotiator.endpoint.on('dtmf', (digit) => this.emit('dtmf', digit));
    this.restartTimer();
    if (callee) this.guard(this.renegotiation.finish(callee.acked, callee.weOffered));
    dialog.listen({
      request: (request) => this.receive(request),
      lost: () => this.end({ state: 'error', cause: 'pbx-unreachable' }),
    });
  }

  /** Resolves to the failure, if the peer refuses. */
  setHold(hold: boolean): Promise<Ending | undefined> {
    return this.renegotiation.reinvite(hold);
  }

  sendDtmf(digit: string): Promise<Ending | undefined> {
    return this.digits.run(async () => {
      const { negotiator } = this.parts;
      if (negotiator.hasDtmf && this.agent.account.dtmf !== 'info') {
        await negotiator.endpoint.sendDtmf(digit);
        return undefined;
      }
      const response = await this.send('INFO', dtmfInfo(digit));
      return response.ok ? undefined : endingOf(response);
    });
  }

  /** Asks the peer to call `number`; with `consulted`, to take our place in that call. */
  async refer(number: string, consulted?: Session): Promise<ReferResult> {
    const { agent } = this;
    const target = consulted ? replacing(agent.uriOf(number), consulted.parts.dialog) : agent.uriOf(number);
    const headers = {
      'Refer-To': `<${target}>`,
      'Referred-By': agent.addressOfRecord,
      Contact: this.parts.contact,
    };
    this.sentRefer = new SentRefer(agent.context.clock, this.send('REFER', { headers }));
    return this.sentRefer.result.finally(() => (this.sentRefer = undefined));
  }

  /** Resolves once the peer has been told, or could not be. Idempotent. */
  hangUp(): Promise<void> {
    return this.close(async () => {
      const { dialog, callee } = this.parts;
      if (callee) await within(this.agent.context.clock, byeAfterAckMs, callee.acked);
      await this.agent.endDialog(dialog);
    });
  }

  private receive(request: DialogRequest): void {
    const { message } = request;
    if (this.closed)
      return request.respond(message.method === 'BYE' || message.method === 'NOTIFY' ? 200 : 481);
    switch (message.method) {
      case 'BYE':
        request.respond(200);
        // A PBX that has taken a transfer often hangs up with no last NOTIFY.
        return this.end({ state: this.sentRefer ? 'transferred' : 'completed', cause: 'remote' });
      case 'INVITE':
      case 'UPDATE':
        return this.guard(this.renegotiation.receive(request));
      case 'INFO': {
        const digit = digitIn(message);
        if (digit) this.emit('dtmf', digit);
        return request.respond(200);
      }
      case 'REFER': {
        const refer = new ReceivedRefer(request, this.parts.contact, (method, content) =>
          this.send(method, content),
        );
        if (!this.emit('refer', refer)) refer.refuse(603);
        return;
      }
      case 'NOTIFY':
        request.respond(200);
        if (/^refer\b/i.test(message.get('event') ?? '')) this.sentRefer?.notify(message);
        return;
      case 'OPTIONS':
        return request.respond(200, { headers: capabilities });
      default:
        return request.respond(405, { headers: { Allow: allowedMethods } });
    }
  }

  private async send(method: string, content: Content): Promise<SipResponse> {
    if (this.closed) return new SipResponse(503, 'the call is over');
    return this.agent.requestIn(this.parts.dialog, method, content);
  }

  private restartTimer(): void {
    if (this.closed) return;
    this.parts.timer.restart({
      refresh: () => this.guard(this.renegotiation.reinvite()),
      expire: () => this.fail({ state: 'error', cause: 'session-expired' }),
    });
  }

  private guard(work: Promise<unknown>): void {
    work.catch((error: unknown) => {
      if (!this.closed)
        this.agent.context.log.error(`A call's media could not be set up: ${messageOf(error)}`);
      this.fail({ state: 'error', cause: 'media-server-lost' });
    });
  }

  /** We end the call, and tell both sides. */
  private fail(ending: Ending): void {
    if (this.closed) return;
    void this.hangUp();
    this.emit('ended', ending);
  }

  /** The dialog has ended already. */
  private end(ending: Ending): void {
    if (this.closed) return;
    void this.close(() => Promise.resolve(this.parts.dialog.close()));
    this.emit('ended', ending);
  }

  private close(endDialog: () => Promise<void>): Promise<void> {
    if (this.closed) return this.closed;
    this.parts.timer.stop();
    this.agent.context.sessions.delete(sessionKey(this.parts.dialog));
    this.sentRefer?.settle({ done: false, ending: { state: 'completed', cause: 'remote' }, certain: false });
    this.closed = endDialog();
    return this.closed;
  }
}
