import {
  isOver,
  type CallView,
  type Cause,
  type Notice,
  type Outcome,
  type Peer,
} from '../../protocol/call.js';
import type { ClientMessage, MediaOffer } from '../../protocol/phone.js';
import { graceMs } from '../../protocol/socket.js';
import { CallAudio } from './audio/call-audio.js';
import type { CallLog } from './call-log.js';
import type { Context } from './context.js';
import { isHeldByVisitor, liveCall, type Call, type MicrophoneProblem } from './snapshot.js';
import { Timer } from './timer.js';

/** The id of a call that was dialled here, until the gateway gives it one. */
const unconfirmed = '';
const freshCall = { muted: false, holding: false, notice: undefined, sentDigits: '', receivedDigits: '' };

/**
 * The browser's side of one call at a time. The gateway's view is the truth; this fills the gaps before
 * the gateway knows of a call and while it cannot be reached, and keeps the audio in step.
 */
export class CallControl {
  readonly audio: CallAudio;
  /** The first offer: `preparing` while the browser asks for the microphone. */
  private offer: 'none' | 'preparing' | 'sent' = 'none';
  private hangingUp = false;
  /** A call that ended here while the gateway could not be told. */
  private abandoned?: string;
  /** The next view is the first on a new connection. */
  private resuming = false;
  private readonly grace = new Timer();

  constructor(
    private readonly context: Context,
    private readonly log: CallLog,
  ) {
    this.audio = new CallAudio(context);
  }

  private get live(): Call | undefined {
    return liveCall(this.context.store.get());
  }

  /** The call, if it is worth taking to the next page. */
  get resumable(): Call | undefined {
    const call = this.live;
    return this.hangingUp || (call?.id === unconfirmed && this.offer !== 'sent') ? undefined : call;
  }

  dial(number: string, page?: string): void {
    this.begin({ number }, (offer) => ({ type: 'call', number, offer, page }));
  }

  dialDestination(name: string, page?: string): void {
    this.begin({ number: '', name }, (offer) => ({ type: 'call-destination', name, offer, page }));
  }

  answer(): void {
    if (this.live?.state !== 'incoming' || this.offer !== 'none') return;
    void this.sendOffer((offer) => ({ type: 'answer', offer }));
  }

  hangUp(): void {
    const call = this.live;
    if (!call) return;
    if (call.id === unconfirmed && this.offer !== 'sent') return this.end('cancelled', 'local');
    this.hangingUp = true;
    this.audio.stop();
    if (!this.context.send({ type: 'hang-up' })) this.endAsHungUp(call);
  }

  /** The last chance to tell the gateway of a call that ended while it could not be reached. */
  close(): void {
    if (this.live) this.hangUp();
    else if (this.abandoned !== undefined) this.context.send({ type: 'hang-up' });
  }

  hold(): void {
    const state = this.live?.state;
    if (state !== 'in-call' && state !== 'remote-held') return;
    this.context.store.update({ holding: true, notice: undefined });
    this.context.send({ type: 'hold' });
  }

  /** Carries on with the call of an earlier page. */
  inherit(call: Call, muted: boolean): void {
    this.offer = call.state === 'incoming' ? 'none' : 'sent';
    this.context.devices.inherited = true;
    this.context.store.update({ call, muted });
    // Opening the microphone takes longest, so it starts while the socket connects.
    if (this.offer === 'sent') void this.context.devices.microphone.open();
  }

  /** Lets go of the call without ending it. */
  release(): void {
    this.reset();
    this.context.store.update({ ...freshCall, call: undefined });
  }

  linkLost(forGood: boolean): void {
    const call = this.live;
    if (!call) return;
    if (this.hangingUp) this.endAsHungUp(call);
    else if (forGood) this.end('error', 'browser-gone');
    else if (!this.grace.pending) this.grace.set(graceMs.dropped, () => this.end('error', 'browser-gone'));
  }

  welcomed(resumed: boolean): void {
    this.resuming = resumed;
    this.grace.clear();
    this.audio.forgetTries();
    // With nothing sent yet, the call can as well start on the new connection.
    const unsent = this.live?.id === unconfirmed && this.offer === 'preparing';
    if (!resumed && !unsent) this.end('error', 'browser-gone');
  }

  show(view: CallView): void {
    const { store } = this.context;
    const resuming = this.resuming;
    this.resuming = false;
    const over = isOver(view.state);
    if (view.id === this.abandoned || (this.abandoned === unconfirmed && view.direction === 'out')) {
      if (!over) this.context.send({ type: 'hang-up' });
      return;
    }

    const shown = store.get().call;
    const before = shown?.id === view.id ? shown : undefined;
    const confirms = this.live?.id === unconfirmed && view.direction === 'out' && this.offer === 'sent';
    if (before && isOver(before.state)) return;
    if (!before && !confirms) {
      this.reset();
      store.update(freshCall);
    }

    const { elapsedMs, ...rest } = view;
    const now = Date.now();
    const answeredAt = elapsedMs === undefined ? before?.answeredAt : now - elapsedMs;
    // The gateway does not repeat what is no phone number.
    const peer = confirms && shown && !view.peer.number ? shown.peer : view.peer;
    const call: Call = { ...rest, peer, answeredAt, endedAt: over ? now : undefined };
    if (over) this.reset();
    store.update({
      call,
      holding: store.get().holding && !over && !isHeldByVisitor(call.state),
      recentCalls: this.log.record(before, call),
      ...(!before && call.peer.number && call.direction === 'in' ? { lastNumber: call.peer.number } : {}),
    });
    if (over || this.hangingUp) return;

    if (resuming && store.get().holding) this.context.send({ type: 'hold' });
    if (call.state === 'incoming') {
      // Our answer was lost with the last connection.
      if (resuming && this.offer === 'sent') void this.sendOffer((offer) => ({ type: 'answer', offer }));
      return;
    }
    const { restoringAudio } = store.get();
    const newlyNeeded = call.needsMedia && !before?.needsMedia && !restoringAudio;
    if (resuming ? call.needsMedia || restoringAudio : newlyNeeded) void this.audio.restore();
  }

  noticed(notice: Notice): void {
    const { store } = this.context;
    store.update({ notice, holding: store.get().holding && notice.action !== 'hold' });
  }

  /** The gateway could not act on our last message. */
  refused(): void {
    if (this.live?.id === unconfirmed && this.offer === 'sent') this.end('error', 'internal');
    else this.context.store.update({ holding: false });
  }

  private begin(peer: Peer, message: (offer: MediaOffer) => ClientMessage): void {
    const { store } = this.context;
    const call: Call = { id: unconfirmed, direction: 'out', state: 'setup', peer };
    this.abandoned = undefined;
    store.update({ ...freshCall, call, lastNumber: peer.number || store.get().lastNumber });
    void this.sendOffer(message);
  }

  private async sendOffer(message: (offer: MediaOffer) => ClientMessage): Promise<void> {
    this.offer = 'preparing';
    const offer = await this.audio.start();
    if (offer === undefined) return;
    const sent = typeof offer !== 'string' && this.context.send(message(offer));
    this.offer = sent ? 'sent' : 'none';
    // An incoming call rings on, so that the visitor can mend the fault and answer again.
    if (sent || this.live?.direction === 'in') return;
    if (typeof offer === 'string') this.end('error', undefined, offer);
    else this.end('error', 'no-line');
  }

  private endAsHungUp({ state, answeredAt }: Call): void {
    const unanswered = state === 'incoming' ? 'rejected' : 'cancelled';
    this.end(answeredAt === undefined ? unanswered : 'completed', 'local');
  }

  /** Ends the call here, without word from the gateway. */
  private end(state: Outcome, cause?: Cause, problem?: MicrophoneProblem): void {
    const { store } = this.context;
    const before = this.live;
    if (!before) return;
    const { id, direction, peer, answeredAt } = before;
    const call: Call = { id, direction, peer, answeredAt, state, cause, problem, endedAt: Date.now() };
    this.abandoned = id;
    this.reset();
    const recentCalls = id === unconfirmed ? store.get().recentCalls : this.log.record(before, call);
    store.update({ call, holding: false, recentCalls });
  }

  private reset(): void {
    this.offer = 'none';
    this.hangingUp = false;
    this.context.devices.inherited = false;
    this.grace.clear();
    this.audio.stop();
    this.context.store.update({ notice: undefined });
  }
}
