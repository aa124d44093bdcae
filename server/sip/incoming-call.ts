import type { Peer } from '../../protocol/call.js';
import type { IncomingInvite } from '../engine/sip-stack.js';
import { callerOf, capabilities } from './identity.js';
import { mismatchOf, type Mismatch, type Negotiator } from './negotiator.js';
import { sdpOf, sdpType } from './sdp.js';
import { intervalRefusal, SessionTimer } from './session-timer.js';
import { Session } from './session.js';
import type { LegId } from './trace.js';
import type { UserAgent } from './user-agent.js';

/** RFC 3261 §20.43. */
const warnings: Record<Mismatch, string> = {
  'no-common-codec': '305 ringdown "Incompatible media format"',
  'encryption-mismatch': '302 ringdown "Incompatible transport protocol"',
};

/** An INVITE to one of our accounts, until it is answered or refused. */
export class IncomingCall {
  readonly caller: Peer;

  private constructor(
    readonly agent: UserAgent,
    private readonly invite: IncomingInvite,
  ) {
    this.caller = callerOf(invite.message);
  }

  /** Refuses, before anything rings, an INVITE that could not be answered. */
  static screen(agent: UserAgent, invite: IncomingInvite): IncomingCall | undefined {
    const offer = sdpOf(invite.message);
    const mismatch = offer && mismatchOf(offer, agent.account);
    const tooShort = intervalRefusal(invite.message);
    if (mismatch) {
      agent.context.log.warn(`A call to ${agent.account.username} was refused with 488: ${mismatch}.`);
      invite.respond(488, { headers: { Warning: warnings[mismatch] } });
    } else if (tooShort) invite.respond(422, { headers: tooShort });
    else return new IncomingCall(agent, invite);
    return undefined;
  }

  get leg(): LegId {
    const { message } = this.invite;
    return { callId: message.callId, callerTag: message.tag('from') ?? '', weCalled: false };
  }

  get sourceAddress(): string {
    return this.invite.source.address;
  }

  /** Resolves if the caller gives up. RFC 3326 marks a call that another phone has taken. */
  async cancelled(): Promise<'remote' | 'answered-elsewhere'> {
    const cancel = await this.invite.cancelled;
    return /^SIP\s*;.*cause=200/i.test(cancel.get('reason') ?? '') ? 'answered-elsewhere' : 'remote';
  }

  async ring(): Promise<void> {
    this.invite.respond(180, { headers: { ...capabilities, Contact: await this.contact() } });
  }

  refuse(status: number): void {
    this.invite.respond(status);
  }

  forward(number: string): void {
    const { agent } = this;
    const diversion = `${agent.addressOfRecord};reason=deflection`;
    this.invite.respond(302, { headers: { Contact: `<${agent.uriOf(number)}>`, Diversion: diversion } });
  }

  /** Gives `undefined` if the call has been cancelled or refused meanwhile. */
  async answer(negotiator: Negotiator): Promise<Session | undefined> {
    const { agent, invite } = this;
    const offer = sdpOf(invite.message);
    const answer = offer ? await negotiator.answer(offer) : { sdp: negotiator.offer() };
    const contact = await this.contact();
    if (typeof answer === 'string' || !contact) {
      this.refuse(500);
      return undefined;
    }
    const timer = new SessionTimer(agent.context.clock);
    const headers = { ...capabilities, Contact: contact, ...timer.takeRequest(invite.message), ...sdpType };
    const accepted = await invite.accept({ headers, body: answer.sdp });
    if (!accepted) return undefined;
    const callee = { acked: accepted.acked, weOffered: !offer };
    return new Session({ agent, dialog: accepted.dialog, negotiator, timer, contact, callee });
  }

  private async contact(): Promise<string | undefined> {
    const { source } = this.invite;
    const uri = await this.agent.contactUri({ ...source, serverName: source.address });
    return uri && `<${uri}>`;
  }
}
