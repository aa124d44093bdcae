import { EventEmitter } from 'node:events';
import type { Ending, LiveState, Peer } from '../../protocol/call.js';
import type { CallRecord } from '../../protocol/history.js';
import type { Endpoint, MediaSession } from '../engine/media-server.js';
import type { IncomingCall } from '../sip/incoming-call.js';
import type { ReceivedRefer } from '../sip/refer.js';
import type { Session } from '../sip/session.js';
import type { Fields } from '../sip/syntax/message.js';
import type { LegId } from '../sip/trace.js';
import { isHeldByUs, isHolding, transition, type PartyEvent } from './state.js';
import type { Source } from './switchboard.js';

export interface LegEvents {
  change: [];
  /** An INVITE that belongs in the call's trace is about to be sent. */
  leg: [LegId];
  answered: [];
  dtmf: [digit: string];
  refer: [ReceivedRefer];
  replaced: [IncomingCall];
  /** Another leg takes its place. This one stays open until the call ends, and can still end it. */
  handover: [Leg];
  /** For the call's history. */
  note: [Partial<CallRecord>];
  /** Other than by `close()`. */
  ended: [Ending];
}

export interface DialOptions {
  /** Holds the leg back until the other side can be heard. False if that never comes. */
  ready?: Promise<boolean>;
  headers?: Fields;
  callerName?: string;
}

/** The `status` that closes a leg because another has answered: its phone then shows no missed call. */
export const answeredElsewhere = 200;

/** One side of a call: a SIP party, a robot, a ring group or an agent's browser. */
export abstract class Leg extends EventEmitter<LegEvents> {
  state: LiveState = 'setup';
  /** Of the call that has adopted it. */
  callId?: string;
  endpoint?: Endpoint;
  /** Of a SIP party, once answered. */
  session?: Session;
  /** Resolves when the bridges match the call's state. The call that adopts the leg sets it. */
  routed: () => Promise<void> = () => Promise.resolve();
  private readonly abort = new AbortController();
  private readonly cleanups: (() => void)[] = [];
  private readonly pending = new Set<Promise<unknown>>();
  private closing?: Promise<void>;

  constructor(public peer: Peer) {
    super();
  }

  /** Aborted once the leg has ended or been closed. */
  get signal(): AbortSignal {
    return this.abort.signal;
  }

  get isAnswered(): boolean {
    return this.state === 'in-call' || this.heldByUs || this.holding;
  }

  get heldByUs(): boolean {
    return isHeldByUs(this.state);
  }

  /** Whether it has put us on hold. */
  get holding(): boolean {
    return isHolding(this.state);
  }

  /** What it hears while we hold it. */
  get holdSource(): Source | undefined {
    return undefined;
  }

  /** Whether it costs money, and its daily minutes are used up. */
  get isOverBudget(): boolean {
    return false;
  }

  /** Sets the leg up in this session; `answered` or `ended` follows. Rejects only if the media server fails. */
  abstract dial(media: MediaSession, options?: DialOptions): Promise<void>;

  /** Resolves to the failure. */
  abstract sendDtmf(digit: string): Promise<Ending | undefined>;

  /** The audio is cut first, and stays cut if the peer refuses. Resolves to that refusal. */
  async hold(): Promise<Ending | undefined> {
    if (!this.apply('hold')) return undefined;
    await this.routed();
    return this.signalHold?.(true);
  }

  async resume(): Promise<Ending | undefined> {
    const failure = await this.signalHold?.(false);
    if (!failure) this.apply('resume');
    return failure;
  }

  /** Whether the event meant anything in this state. */
  apply(event: PartyEvent): boolean {
    const next = this.signal.aborted ? undefined : transition(this.state, event);
    if (!next) return false;
    this.state = next;
    this.emit('change');
    return true;
  }

  /** For a lease or a ticket that must last until the leg's SIP has ended. Runs at once if it is closed. */
  onClose(cleanup: () => void): void {
    if (this.signal.aborted) cleanup();
    else this.cleanups.push(cleanup);
  }

  /** Makes `close()` wait for this too. It must not reject. */
  waitFor(work: Promise<unknown>): void {
    this.pending.add(work);
    void work.then(() => this.pending.delete(work));
  }

  /** Ends the leg from its own side, and tells the call. */
  end(ending: Ending): void {
    if (this.signal.aborted) return;
    void this.close();
    this.emit('ended', ending);
  }

  /** Refuses with `status`, cancels or hangs up. Resolves when the peer has been told. Idempotent. */
  close(status = 480): Promise<void> {
    if (!this.signal.aborted) {
      this.abort.abort(status);
      this.closing = this.release(status).then(async () => {
        while (this.pending.size > 0) await Promise.all(this.pending);
        for (const cleanup of this.cleanups.splice(0)) cleanup();
      });
    }
    return this.closing ?? Promise.resolve();
  }

  /** Tells the far side of a hold or its end. Resolves to its refusal. */
  protected signalHold?(hold: boolean): Promise<Ending | undefined>;

  /** The work of `close()`, called once. */
  protected abstract release(status: number): Promise<void>;

  protected handOver(next: Leg): void {
    if (this.signal.aborted) this.waitFor(next.close());
    else this.emit('handover', next);
  }

  protected markAnswered(): void {
    if (this.apply('answer')) this.emit('answered');
  }
}
