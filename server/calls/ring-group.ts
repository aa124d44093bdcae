import type { Ending } from '../../protocol/call.js';
import type { MediaSession } from '../engine/media-server.js';
import { Timer, type Clock } from '../util/clock.js';
import { deferred } from '../util/deferred.js';
import { answeredElsewhere, Leg, type DialOptions } from './leg.js';

export interface Ringing {
  /** Each is made only when its turn comes. */
  members: (() => Leg)[];
  strategy: 'together' | 'in-turn';
  /** For all of them together, or for each in turn. */
  ringMs: number;
  dial?: Omit<DialOptions, 'ready'>;
  /** Gives up early. */
  signal?: AbortSignal;
}

const noAnswer: Ending = { state: 'unavailable', cause: 'no-answer' };

/**
 * Rings the members on behalf of `host`, and gives the first who answers, or why nobody did. Every other
 * member is cancelled, or hung up on if it has answered too. Rejects only if the media server fails.
 */
export async function ringGroup(
  ringing: Ringing,
  context: { host: Leg; media: MediaSession; clock: Clock },
): Promise<Leg | Ending> {
  const { members, strategy } = ringing;
  const { host } = context;
  const signals = [host.signal, ringing.signal ?? []].flat();
  const failures: Ending[] = [];
  for (const turn of strategy === 'together' ? [members] : members.map((member) => [member])) {
    if (turn.length === 0 || signals.some(({ aborted }) => aborted)) break;
    const legs = turn.map((make) => make());
    const round = ringAtOnce(legs, { ...ringing, ...context, signals, failures });
    host.waitFor(round.catch(() => undefined));
    const winner = await round;
    if (winner) return winner;
  }
  // A phone that rang unanswered says more than one that was busy or switched off.
  const rank = ({ state, cause }: Ending): number => (cause === 'no-answer' ? 2 : state === 'busy' ? 1 : 0);
  return failures.sort((a, b) => rank(b) - rank(a))[0] ?? noAnswer;
}

async function ringAtOnce(
  legs: Leg[],
  options: Pick<Ringing, 'ringMs' | 'dial'> & {
    host: Leg;
    media: MediaSession;
    clock: Clock;
    signals: AbortSignal[];
    failures: Ending[];
  },
): Promise<Leg | undefined> {
  const { host, media, signals, failures } = options;
  const outcome = deferred<Leg | undefined>();
  const timer = new Timer(options.clock);
  const live = new Set(legs);
  let winner: Leg | undefined;
  const giveUp = (): void => outcome.resolve(undefined);
  timer.set(options.ringMs, () => {
    failures.push(noAnswer);
    giveUp();
  });
  for (const signal of signals) signal.addEventListener('abort', giveUp);
  for (const leg of legs) {
    leg.on('leg', (id) => leg === winner || host.emit('leg', id));
    leg.on('change', () => (leg.state === 'ringing' || leg.state === 'early-media') && host.apply('ring'));
    leg.once('answered', () => outcome.resolve(leg));
    leg.once('ended', (ending) => {
      failures.push(ending);
      live.delete(leg);
      if (live.size === 0) giveUp();
    });
  }
  const dialled = Promise.all(legs.map((leg) => leg.dial(media, options.dial))).then(() => outcome.promise);
  try {
    winner = await Promise.race([outcome.promise, dialled]);
    if (winner?.signal.aborted || signals.some(({ aborted }) => aborted)) winner = undefined;
    return winner;
  } finally {
    timer.clear();
    for (const signal of signals) signal.removeEventListener('abort', giveUp);
    for (const leg of legs) if (leg !== winner) host.waitFor(leg.close(winner && answeredElsewhere));
  }
}

/** A ring group as the far side of a call: it rings until one of its members takes its place. */
export class GroupLeg extends Leg {
  constructor(
    private readonly ringing: Ringing,
    private readonly clock: Clock,
  ) {
    super({ number: '' });
  }

  async dial(media: MediaSession, { ready, ...dial }: DialOptions = {}): Promise<void> {
    if (!(await (ready ?? true))) return;
    const result = await ringGroup({ dial, ...this.ringing }, { host: this, media, clock: this.clock });
    if (result instanceof Leg) this.handOver(result);
    else this.end(result);
  }

  sendDtmf(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  protected release(): Promise<void> {
    return Promise.resolve();
  }
}
