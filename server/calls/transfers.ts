import type { Ending } from '../../protocol/call.js';
import type { IncomingCall } from '../sip/incoming-call.js';
import type { Session } from '../sip/session.js';
import { refusal, type Permit } from '../sites/gate.js';
import type { Call } from './call.js';
import type { Leg } from './leg.js';
import { Party } from './party.js';

/**
 * The ways in which a visitor sends a call on. Each runs as one of the call's commands, and resolves to
 * its failure. A command that no longer fits, because a party has left while it waited, does nothing.
 */
export class Transfers {
  private consulted?: { party: Party; number: string };

  constructor(private readonly call: Call) {}

  forward(incoming: IncomingCall, text: string): Ending | undefined {
    const { call } = this;
    if (call.active.state !== 'incoming') return undefined;
    const permit = call.context.gate.admit(text, { needs: 'forward' });
    if ('state' in permit) return permit;
    permit.ticket.handOver();
    incoming.forward(permit.number);
    call.end({ state: 'transferred', cause: 'forwarded' });
    return undefined;
  }

  async blind(text: string): Promise<Ending | undefined> {
    const { call } = this;
    const party = call.active;
    if (!this.ownParty) return refusal('switched-off');
    if (!this.isSimple) return undefined;
    const permit = this.admit(text);
    if ('state' in permit) return permit;
    const wasHeld = party.heldByUs;
    const failure = await this.refer(party, permit);
    if (failure && !wasHeld) await party.resume();
    return failure;
  }

  async consult(text: string): Promise<Ending | undefined> {
    const { call, ownParty } = this;
    if (!ownParty) return refusal('switched-off');
    if (!this.isSimple) return undefined;
    const permit = this.admit(text);
    if ('state' in permit) return permit;
    call.notice('hold', await call.active.hold());
    if (!this.isSimple || !call.active.heldByUs) {
      permit.ticket.release();
      return undefined;
    }
    const party = call.adopt(new Party(permit, { ...ownParty.context, gate: call.context.gate }));
    this.consulted = { party, number: permit.number };
    call.waiting = call.active;
    call.active = party;
    call.changed();
    call.withMedia((media) => party.dial(media));
    return undefined;
  }

  async switchParties(): Promise<Ending | undefined> {
    const { call } = this;
    if (!call.waiting || !call.active.session) return undefined;
    call.notice('hold', await call.active.hold());
    if (!call.waiting) return undefined;
    [call.active, call.waiting] = [call.waiting, call.active];
    call.changed();
    return call.active.resume();
  }

  async goBack(): Promise<Ending | undefined> {
    return this.endConsultation() ? this.call.active.resume() : undefined;
  }

  /** While the consulted party still rings there is no dialog to replace, so the transfer is blind. */
  async complete(): Promise<Ending | undefined> {
    const { call, consulted } = this;
    const first = call.active === consulted?.party ? call.waiting : call.active;
    if (!consulted || !call.waiting || !first) return undefined;
    const { session } = consulted.party;
    if (!session) {
      this.endConsultation();
      await consulted.party.close();
    }
    const permit = this.admit(consulted.number, session ? 2 : 1);
    if ('state' in permit) return permit;
    const talkedTo = call.active.heldByUs ? undefined : call.active;
    await talkedTo?.hold();
    const failure = await this.refer(first, permit, session);
    if (failure && talkedTo === call.active) await talkedTo.resume();
    return failure;
  }

  /** The site's numbers are meant for the visitor's own line, and not for one that a menu has called on. */
  private get ownParty(): Party | undefined {
    const { active, context } = this.call;
    return active instanceof Party && active.context.agent === context.agent ? active : undefined;
  }

  /** One answered party, and no other on the way. */
  private get isSimple(): boolean {
    const { active, waiting, successor, ending } = this.call;
    return active.session !== undefined && !waiting && !successor && !ending;
  }

  private admit(text: string, beside = 1): Permit | Ending {
    return this.call.context.gate.admit(text, { needs: 'transfer', beside });
  }

  private endConsultation(): boolean {
    const { call, consulted } = this;
    if (!consulted || !call.waiting) return false;
    if (call.active === consulted.party) call.active = call.waiting;
    call.waiting = undefined;
    call.dismiss(consulted.party);
    call.changed();
    return true;
  }

  private async refer(
    party: Leg,
    { number, ticket }: Permit,
    consulted?: Session,
  ): Promise<Ending | undefined> {
    const { call } = this;
    call.transferring = true;
    call.changed();
    // RFC 5589 §6: the transferee is put on hold first. One that refuses can still be transferred.
    await party.hold();
    const result = call.ending ? undefined : await party.session?.refer(number, consulted);
    // Unless the far end has said that no call came of it, one may be running at the owner's cost.
    if (result && (result.done || !result.certain)) ticket.handOver();
    else ticket.release();
    call.transferring = false;
    if (result?.done) call.end({ state: 'transferred', cause: 'local' });
    call.changed();
    return result?.done ? undefined : result?.ending;
  }
}
