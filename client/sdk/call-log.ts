import { isOver, outcomes, type Cause, type Outcome, type Peer } from '../../protocol/call.js';
import { hasPeer, isRecord, isString, Saved } from './saved.js';
import { isAnswered, isHeld, isHeldByVisitor, type Call } from './snapshot.js';
import { defaultTexts } from './texts.js';

export type CallEventKind =
  | 'dialled'
  | 'incoming'
  | 'ringing'
  | 'answered'
  | 'held'
  | 'held-by-peer'
  | 'resumed'
  | 'consulting'
  | 'peer-changed'
  | 'transferring'
  | 'interrupted';

/** Digits are never logged, since they are often a PIN. */
export interface CallEvent {
  at: number;
  kind: CallEventKind;
  peer?: Peer;
}

export interface LoggedCall {
  id: string;
  direction: Call['direction'];
  /** The first party, also after a transfer. */
  peer: Peer;
  startedAt: number;
  answeredAt?: number;
  ending?: { at: number; state: Outcome; cause?: Cause };
  events: readonly CallEvent[];
}

const maxCalls = 20;
const maxEvents = 50;

function eventsBetween(before: Call | undefined, after: Call): Omit<CallEvent, 'at'>[] {
  const kinds: CallEventKind[] = [];
  if (!before) kinds.push(after.direction === 'out' ? 'dialled' : 'incoming');
  if (isOver(after.state)) return kinds.map((kind) => ({ kind }));
  // The state is now another party's, so comparing it with the last one would mean nothing.
  if (before && before.peer.number !== after.peer.number) {
    return [{ kind: after.waiting ? 'consulting' : 'peer-changed', peer: after.peer }];
  }

  const from = before?.state ?? 'setup';
  const to = after.state;
  const rings = (state: Call['state']) => state === 'ringing' || state === 'early-media';
  const heldByPeer = (state: Call['state']) => state === 'remote-held' || state === 'both-held';
  if (rings(to) && !rings(from)) kinds.push('ringing');
  if (isAnswered(to) && !isAnswered(from)) kinds.push('answered');
  if (isHeldByVisitor(to) && !isHeldByVisitor(from)) kinds.push('held');
  if (heldByPeer(to) && !heldByPeer(from)) kinds.push('held-by-peer');
  if (to === 'in-call' && isHeld(from)) kinds.push('resumed');
  if (after.transferring && !before?.transferring) kinds.push('transferring');
  if (after.needsMedia && !before?.needsMedia && isAnswered(from)) kinds.push('interrupted');
  return kinds.map((kind) => ({ kind }));
}

/** The log after a call has gone from `before` (absent for a new call) to `after`. */
export function withChange(
  log: readonly LoggedCall[],
  before: Call | undefined,
  after: Call,
  at: number,
): readonly LoggedCall[] {
  const { id, direction, peer, state, cause, answeredAt } = after;
  const known = log.find((entry) => entry.id === id);
  const entry = known ?? { id, direction, peer, startedAt: at, events: [] };
  const events = eventsBetween(before, after).map((event) => ({ ...event, at }));
  const changed: LoggedCall = {
    ...entry,
    peer: entry.peer.number === peer.number ? peer : entry.peer,
    answeredAt: entry.answeredAt ?? answeredAt,
    ending: isOver(state) ? { at, state, cause } : undefined,
    events: [...entry.events, ...events].slice(-maxEvents),
  };
  return known ? log.map((each) => (each === known ? changed : each)) : [changed, ...log].slice(0, maxCalls);
}

function isEvent(value: unknown): boolean {
  if (!isRecord(value) || !Number.isFinite(value.at)) return false;
  return `event.${String(value.kind)}` in defaultTexts && (value.peer === undefined || hasPeer(value));
}

function isEnding(value: unknown): boolean {
  if (!isRecord(value) || !outcomes.some((state) => state === value.state)) return false;
  const { cause = 'local' } = value;
  return cause === 'local' || cause === 'remote' || `cause.${String(cause)}` in defaultTexts;
}

function isLoggedCall(value: unknown): value is LoggedCall {
  return (
    isRecord(value) &&
    isString(value.id) &&
    (value.direction === 'in' || value.direction === 'out') &&
    hasPeer(value) &&
    Number.isFinite(value.startedAt) &&
    (value.ending === undefined || isEnding(value.ending)) &&
    Array.isArray(value.events) &&
    value.events.every(isEvent)
  );
}

/** The recent calls of one site, shared by this browser's tabs. */
export class CallLog {
  private readonly saved?: Saved<readonly LoggedCall[]>;
  private latest: readonly LoggedCall[] = [];

  /** With no `scope` the calls are kept in memory alone. */
  constructor(scope?: string) {
    if (scope === undefined) return;
    const isLog = (value: unknown): value is LoggedCall[] =>
      Array.isArray(value) && value.every(isLoggedCall);
    this.saved = new Saved<readonly LoggedCall[]>('localStorage', `ringdown:calls:${scope}`, isLog);
  }

  /** Read anew each time, so that one tab does not overwrite another's calls. */
  read(): readonly LoggedCall[] {
    return this.saved?.read() ?? this.latest;
  }

  record(before: Call | undefined, after: Call): readonly LoggedCall[] {
    return this.write(withChange(this.read(), before, after, Date.now()));
  }

  clear(): readonly LoggedCall[] {
    return this.write([]);
  }

  private write(log: readonly LoggedCall[]): readonly LoggedCall[] {
    this.latest = log;
    this.saved?.write(log);
    return log;
  }
}
