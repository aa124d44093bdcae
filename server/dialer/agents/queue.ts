import { setMaxListeners } from 'node:events';
import { abandonedAfterMs } from '../../../protocol/campaigns.js';
import { answeredElsewhere, type Leg } from '../../calls/leg.js';
import type { RobotLeg } from '../../calls/robot-leg.js';
import { Timer, type Clock } from '../../util/clock.js';
import { deferred } from '../../util/deferred.js';
import type { Floor } from '../pacing/pacer.js';
import { waitedTooLong, type Agent, type Caller } from './agent.js';

/** What fits a phone's display. A longer one would only make the INVITE too big for UDP. */
const maxNameLength = 80;

export interface Wait {
  host: Pick<RobotLeg, 'ring' | 'signal' | 'end'>;
  caller: Caller;
  waitMs: number;
  /** For agents who connect at once: one is tried alone at first, and the wait ends early if none is free. */
  predictive: boolean;
  /** Ends the wait. */
  signal: AbortSignal;
}

export interface Connected {
  agent: Agent;
  leg: Leg;
  /** Resolves once the leg has taken the host's place in the call. */
  inPlace: Promise<unknown>;
}

interface Waiter extends Wait {
  ringing: Map<Leg, Agent>;
  /** Whether more agents may ring beside the first. */
  open: boolean;
  finish(status: number, connected?: Connected): void;
}

/** The contacts who have answered and wait for an agent, first come first served. */
export class AgentQueue {
  private readonly waiters = new Set<Waiter>();
  private assigning = false;

  constructor(
    private readonly agents: () => Agent[],
    private readonly clock: Clock,
  ) {}

  /** The agents' side of what the pacer asks. One who is being rung counts as free, as their contact counts as waiting. */
  get floor(): Omit<Floor, 'ringingSince' | 'waiting'> {
    const agents = this.agents().filter((agent) => agent.staysOn);
    const inState = (...states: string[]): Agent[] => agents.filter(({ state }) => states.includes(state));
    return {
      free: inState('ready', 'ringing').length,
      talkingSince: inState('talking').map(({ since }) => since),
      wrappingUntil: inState('wrap-up').map(({ freeAt }) => freeAt),
    };
  }

  /** Gives the first agent who answers, or nothing if the wait ends first. */
  wait(wait: Wait): Promise<Connected | undefined> {
    const outcome = deferred<Connected | undefined>();
    const signals = [wait.host.signal, wait.signal];
    if (signals.some(({ aborted }) => aborted)) return Promise.resolve(undefined);
    const [deadline, firstTry] = [new Timer(this.clock), new Timer(this.clock)];
    const leave = (): void => waiter.finish(480);
    const waiter: Waiter = {
      ...wait,
      ringing: new Map(),
      open: false,
      finish: (status, connected) => {
        if (!this.waiters.delete(waiter)) return;
        for (const timer of [deadline, firstTry]) timer.clear();
        for (const signal of signals) signal.removeEventListener('abort', leave);
        for (const leg of [...waiter.ringing.keys()]) if (leg !== connected?.leg) void leg.close(status);
        outcome.resolve(connected);
      },
    };
    // Each agent who rings listens to it.
    setMaxListeners(0, wait.host.signal);
    for (const signal of signals) signal.addEventListener('abort', leave);
    deadline.set(wait.waitMs, () => waiter.finish(waitedTooLong));
    firstTry.set(abandonedAfterMs, () => {
      waiter.open = true;
      this.assign();
    });
    this.waiters.add(waiter);
    this.assign();
    return outcome.promise;
  }

  /** To be called when an agent's state has changed. */
  assign(): void {
    if (this.assigning || this.waiters.size === 0) return;
    this.assigning = true;
    const free = this.agents()
      .filter(({ state }) => state === 'ready')
      .sort((a, b) => a.since - b.since);
    for (const waiter of [...this.waiters].filter(({ ringing }) => ringing.size === 0)) {
      const agent = free.shift();
      if (agent) this.ring(waiter, agent);
      else if (waiter.predictive && waiter.open) waiter.finish(480);
    }
    // The rest join the group that rings for the longest waiting contact. A browser connects at once, so none joins it.
    const joinable = (waiter: Waiter): boolean =>
      (waiter.open || !waiter.predictive) &&
      [...waiter.ringing.values()].every(({ kind }) => kind === 'phone');
    for (const agent of free) {
      const waiter = [...this.waiters].find(joinable);
      if (waiter && (agent.kind === 'phone' || waiter.open)) this.ring(waiter, agent);
    }
    this.assigning = false;
  }

  /** Each agent rings as a group of their own, so that one who comes free can join the others. */
  private ring(waiter: Waiter, agent: Agent): void {
    const { host, caller, waitMs } = waiter;
    const leg = agent.engage(caller);
    const callerName = [...`${caller.number} ${caller.note}`].slice(0, maxNameLength).join('').trim();
    waiter.ringing.set(leg, agent);
    leg.once('answered', () => waiter.finish(answeredElsewhere, { agent, leg, inPlace }));
    leg.signal.addEventListener('abort', () => {
      waiter.ringing.delete(leg);
      this.assign();
    });
    const inPlace = host
      .ring({
        members: [() => leg],
        strategy: 'together',
        // The wait's own deadline comes first.
        ringMs: 2 * waitMs,
        dial: { callerName, headers: { 'X-Ringdown-Contact': caller.number } },
        signal: leg.signal,
      })
      .then(
        (result) => (result === leg ? undefined : leg.close()),
        () => host.end({ state: 'error', cause: 'media-server-lost' }),
      );
  }
}
