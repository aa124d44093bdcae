import type { LiveCalls } from './calls/live-calls.js';
import type { Visits } from './calls/visits.js';
import type { UserAgents } from './sip/user-agents.js';
import { sleep, type Clock } from './util/clock.js';
import type { Log } from './util/log.js';

const checkMs = 100;

export interface DrainContext {
  calls: LiveCalls;
  visits: Visits;
  agents: UserAgents;
  clock: Clock;
  log: Log;
}

/** The first half of an orderly stop. Lines stay registered, since a live call may yet be passed on. */
export class Drain {
  constructor(private readonly context: DrainContext) {}

  /** For `/readyz`, so that a load balancer sends visitors elsewhere. */
  missing(): string[] {
    return this.context.calls.draining ? ['The gateway is stopping, and takes no new calls.'] : [];
  }

  /** Takes no new calls from now on. Resolves when the last live one has ended, or the time is up. */
  async run(seconds: number): Promise<void> {
    const { calls, visits, agents, clock, log } = this.context;
    calls.draining = agents.draining = true;
    visits.drain();
    if (calls.size > 0 && seconds > 0)
      log.info(
        { calls: calls.size },
        `Stopping: live calls have ${seconds} s to finish. SIGINT ends them now.`,
      );
    const deadline = clock.now() + seconds * 1000;
    while (calls.size > 0 && clock.now() < deadline) await sleep(clock, checkMs);
  }
}
