import type { Ending } from '../../protocol/call.js';
import type { LegId } from '../sip/trace.js';
import type { UserAgent } from '../sip/user-agent.js';
import { within, type Clock } from '../util/clock.js';
import type { Connection } from './connection.js';
import type { CallFacts, Entry, History } from './history.js';

/** How long a shutdown waits for the PBX to answer our BYEs. */
const byeMs = 3000;

export const byAdmin: Ending = { state: 'completed', cause: 'ended-by-admin' };

/** Every call of any kind, until its SIP has ended. */
export class LiveCalls {
  /** The gateway is stopping: live calls go on, and nothing may start a new one. */
  draining = false;
  private readonly calls = new Map<string, Connection>();

  constructor(private readonly context: { history: History; clock: Clock }) {}

  get size(): number {
    return this.calls.size;
  }

  /** Counts the call, and keeps its history. `invite` is the one that began an incoming call. */
  track(call: Connection, facts: CallFacts, invite?: LegId): Entry {
    const entry = this.context.history.begin(call.view, facts);
    this.calls.set(call.id, call);
    if (invite) entry.follow(invite);
    call.on('leg', (leg) => entry.follow(leg));
    call.on('note', (facts) => entry.note(facts));
    call.on('change', () => entry.update(call.view));
    void call.closed.then(() => {
      this.calls.delete(call.id);
      entry.close();
    });
    return entry;
  }

  /** False if there is no such live call. */
  hangUp(id: string): boolean {
    const call = this.calls.get(id);
    if (!call || call.ending) return false;
    call.end(call.answeredAt === undefined ? { ...byAdmin, state: 'cancelled' } : byAdmin);
    return true;
  }

  /** The account is another gateway's now. */
  endAllOn(agent: UserAgent): void {
    for (const call of this.calls.values())
      if (call.isOn(agent)) call.end({ state: 'error', cause: 'no-line' }, 503);
  }

  async close(): Promise<void> {
    const calls = [...this.calls.values()];
    for (const call of calls) call.end({ state: 'error', cause: 'shutdown' }, 503);
    await within(this.context.clock, byeMs, Promise.all(calls.map((call) => call.closed)));
  }
}
