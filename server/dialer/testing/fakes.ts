import { EventEmitter } from 'node:events';
import type { Ending } from '../../../protocol/call.js';
import { Leg } from '../../calls/leg.js';
import { ringGroup, type Ringing } from '../../calls/ring-group.js';
import type { Clock } from '../../util/clock.js';
import { deferred } from '../../util/deferred.js';
import type { Caller } from '../agents/agent.js';
import { PhoneAgent } from '../agents/phone-agent.js';
import type { ContactCallEvents, PlacedCall, Placement } from '../contact-call.js';
import { verdictOn, type Verdict } from '../verdict.js';

/** A leg that does what the test says. As a host it rings groups, as a robot does. */
export class FakeLeg extends Leg {
  callerName?: string;

  constructor(private readonly clock: Clock) {
    super({ number: '' });
  }

  async dial(_media: unknown, options?: { callerName?: string }) {
    this.callerName = options?.callerName;
  }

  ring(ringing: Ringing) {
    return ringGroup(ringing, { host: this, media: undefined!, clock: this.clock });
  }

  answer() {
    this.markAnswered();
  }

  async sendDtmf() {
    return undefined;
  }

  protected async release() {}
}

export class FakePhone extends PhoneAgent {
  leg!: FakeLeg;

  protected override legFor() {
    return (this.leg = new FakeLeg(this.clock));
  }
}

export const caller = (number: string): Caller => ({
  ...{ campaign: 'c', position: 1, callId: number, number, note: 'Renewal', wrapUpMs: 5000 },
  party: { agent: { account: { codec: 'PCMU' } } } as Caller['party'],
});

/** A call with no SIP, which ends when the test says. */
export class FakeCall extends EventEmitter<ContactCallEvents> implements PlacedCall {
  phase: PlacedCall['phase'] = 'ringing';
  private readonly closure = deferred();
  readonly closed = this.closure.promise;

  constructor(
    readonly placement: Placement,
    readonly placedAt: number,
  ) {
    super();
  }

  get number() {
    return this.placement.contact.number;
  }

  start() {}

  end(ending: Ending) {
    this.finish(verdictOn(ending, 'invite'));
  }

  finish(verdict: Verdict) {
    if (!verdict.fault) this.emit('through', verdict);
    this.phase = 'over';
    this.emit('ended', verdict);
    this.closure.resolve();
  }
}
