import type { ContactOutcome } from '../../protocol/campaigns.js';
import type { Attempt } from '../store/dialer/attempts.js';
import type { DialerStores } from '../store/dialer/stores.js';
import type { Clock } from '../util/clock.js';
import type { Log } from '../util/log.js';
import { DialPlanWatch } from './dial-plan.js';
import { OutageWatch } from './outage.js';
import type { Verdict } from './verdict.js';
import type { Writes } from './writes.js';

export interface OutcomesContext {
  store: DialerStores;
  writes: Writes;
  clock: Clock;
  log: Log;
  /** The campaign's state has changed in the store. */
  reload(): Promise<void>;
  counted(outcome: ContactOutcome | 'outage'): void;
}

const dialPlanFault = ({ detail }: Verdict): string =>
  `The PBX knows none of the numbers so far: ${detail}. Check that the list has them as it wants them, with or without + and a prefix.`;

/** Stores how one campaign's attempts have ended. Those that an outage explains are taken back, and it is paused. */
export class Outcomes {
  readonly outage: OutageWatch;
  readonly dialPlan = new DialPlanWatch();

  constructor(
    private readonly campaign: string,
    private readonly context: OutcomesContext,
  ) {
    this.outage = new OutageWatch(context.clock);
  }

  record(attempt: Attempt, verdict: Verdict): void {
    const { store, writes, clock } = this.context;
    const { unmade, unknownNumber } = verdict;
    const fault = unknownNumber ? dialPlanFault(verdict) : verdict.fault;
    const now = clock.now();
    const spared = this.sparedBy(attempt, verdict);
    const isOutage = fault !== undefined && (unmade === true || spared.length > 0);
    if (isOutage) this.setOutage(fault);
    for (const suspect of spared)
      void writes.add(() => store.attempts.undo(suspect, { now, suspected: true }));
    if (unmade)
      void writes.add(() => store.attempts.undo(attempt, fault ? { now, suspected: false } : undefined));
    else if (!isOutage) void writes.add(() => store.attempts.settle(attempt, verdict, now));
    if (isOutage || !unmade) this.context.counted(isOutage ? 'outage' : verdict.outcome);
  }

  resumed(): void {
    this.outage.clear();
    this.dialPlan.clear();
  }

  /** Pauses the campaign until a call gets through, or with no `reason` resumes it. */
  setOutage(reason?: string): void {
    const { store, writes, log } = this.context;
    const { campaign } = this;
    if (reason) log.warn({ campaign }, `A campaign is paused. ${reason}`);
    else log.info({ campaign }, 'Calls get through again, so a campaign goes on.');
    const shown = reason && `${reason} The campaign goes on by itself once a call gets through.`;
    void writes.add(() => store.campaigns.setOutage(campaign, shown)).then(() => this.context.reload());
  }

  private sparedBy(attempt: Attempt, { fault, unmade, unknownNumber }: Verdict): Attempt[] {
    if (fault) return unmade ? this.outage.begin() : this.outage.suspect(attempt);
    const unknown = unknownNumber ? this.dialPlan.suspect(attempt) : [];
    return unknown.length > 0 ? [...this.outage.begin(), ...unknown] : [];
  }
}
