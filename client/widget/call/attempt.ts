import { graceMs } from '../../../protocol/socket.js';
import { canCall, lineStatusOf, liveCall, type Phone, type Snapshot, type Status } from '../../sdk/index.js';
import { Timer } from '../../sdk/timer.js';
import type { SessionOptions } from '../contract.js';
import { Luggage } from '../luggage.js';
import { siteIn, type SiteAnswer } from '../site.js';
import { callbackReason, type Reason } from './callback-reason.js';
import { takePhone } from './standby.js';
import type { Translate } from './texts.js';

/** The phone keeps trying after these. */
const passing = ['unreachable', 'queue-full', 'too-many'];

/** One stay on a line: it takes the line, places the order's call, and gives the line back. */
export class Attempt {
  readonly phone: Phone;
  /** The order's call waits for a line. */
  pending: boolean;
  /** What ended it, when no call did. */
  ending?: { status: Status; reason?: Reason };
  /** It no longer holds a line, or is about to give it back. */
  over = false;
  private rang = false;
  private connected = false;
  private leaving = false;
  private readonly lifetime = new AbortController();
  private readonly lingering = new Timer();

  constructor(
    private readonly options: SessionOptions,
    private readonly t: Translate,
  ) {
    const { gateway, order, audio } = options;
    this.phone = takePhone(gateway, order);
    if (audio) this.phone.useAudio(audio);
    this.pending = audio !== undefined;
    // Not in the phone's own turn, which may have more to change.
    this.phone.subscribe(() => queueMicrotask(() => this.review()));
    const answer = options.site.ask();
    const known = options.site.known();
    if (!this.pending) this.resume();
    // An answer that forbids the call may be old, but is worth checking before a line is taken.
    else if (!known || siteIn(known)?.open) this.connect();
    void answer.then((fresh) => this.siteAnswered(fresh));
  }

  get reason(): Reason | undefined {
    const snapshot = this.phone.getSnapshot();
    if (this.ending) return this.ending.reason;
    return snapshot.call || this.pending ? callbackReason(snapshot, this.rang) : undefined;
  }

  /** Gives up waiting for a line. */
  cancel(): void {
    if (this.pending) this.stop({ state: 'cancelled', text: this.t('outcome.cancelled') }, this.reason);
  }

  /** A dialpad keeps its line between calls only so that it can be called. */
  private review(): void {
    if (this.leaving || this.lifetime.signal.aborted) return;
    const { phone, options } = this;
    const snapshot = phone.getSnapshot();
    const { link, site } = snapshot;
    const state = liveCall(snapshot)?.state;
    const final = link.state === 'offline' && !passing.includes(link.reason);
    if (this.over) {
      if (link.state === 'open' || final) this.shut();
    } else if (state) {
      this.rang = state !== 'setup' && (this.rang || state === 'ringing' || state === 'early-media');
    } else if (this.pending && canCall(snapshot)) {
      this.pending = false;
      if (options.order.to) phone.callDestination(options.order.to);
      else phone.call(options.order.number ?? '');
    } else if (final && !snapshot.call) {
      this.stop(lineStatusOf(snapshot, this.t));
    } else if (!this.pending && (final || !options.inDialpad() || !site?.features.incoming)) {
      this.close();
    }
    options.changed();
  }

  close(): void {
    if (this.over) return;
    this.over = true;
    this.pending = false;
    this.phone.hangUp();
    // A hang-up that the gateway has not heard of would leave the other party waiting.
    if (isCutOff(this.phone.getSnapshot())) this.lingering.set(graceMs.dropped, () => this.shut());
    else this.shut();
  }

  private shut(): void {
    this.lifetime.abort();
    this.lingering.clear();
    this.phone.close();
  }

  private stop(status: Status, reason?: Reason): void {
    this.ending = { status, reason };
    this.close();
    this.options.changed();
  }

  private connect(): void {
    this.connected = true;
    const { signal } = this.lifetime;
    // Between these two the phone's own listener leaves the call for the next page, which looks like its end.
    addEventListener('pagehide', () => (this.leaving = true), { signal });
    this.phone.connect();
    addEventListener('pagehide', () => this.leave(), { signal });
    // Any click on the page will do for a browser that wants one before it plays sound.
    addEventListener('click', () => this.phone.getSnapshot().tap && this.phone.tap(), {
      signal,
      capture: true,
    });
  }

  private resume(): void {
    new Luggage(this.options.gateway).clear();
    if (this.phone.hasCallToResume) this.connect();
    else queueMicrotask(() => this.options.gone());
  }

  private leave(): void {
    const { gateway, order } = this.options;
    const number = this.phone.getSnapshot().lastNumber ?? order.number;
    if (this.phone.hasCallToResume) new Luggage(gateway).pack({ ...order, number });
    this.over = true;
    this.shut();
    this.options.gone();
  }

  private siteAnswered(answer: SiteAnswer): void {
    const { t, options } = this;
    if (!this.pending) return options.changed();
    if (answer === 'refused') {
      const text = t('widget.refused', { site: options.order.site, origin: location.origin });
      return this.stop({ state: 'offline', text });
    }
    if (answer?.open === false) return this.stop({ state: 'unavailable', text: t('cause.closed') }, 'closed');
    if (!this.connected) this.connect();
    options.changed();
  }
}

function isCutOff({ call, link }: Snapshot): boolean {
  return (
    call !== undefined && (link.state === 'offline' ? link.reason === 'unreachable' : link.state !== 'open')
  );
}
