/** The entry of the calling code, which widget.js loads on first use. */
import {
  alertOf,
  canCall,
  canSendDigits,
  durationText,
  liveCall,
  peerText,
  statusOf,
  tapOf,
  type Snapshot,
} from '../../sdk/index.js';
import { Timer } from '../../sdk/timer.js';
import type { Scene, Session, SessionOptions } from '../contract.js';
import { siteIn } from '../site.js';
import { alert, button, once } from '../ui/parts.js';
import { h, type Child } from '../ui/view.js';
import { Attempt } from './attempt.js';
import { CallbackForm } from './callback-form.js';
import { Controls } from './controls.js';
import { translator, type Translate } from './texts.js';

export { prepare } from './standby.js';

/** Turns an attempt into what the visitor sees. */
class CallSession implements Session {
  private readonly t: Translate;
  private readonly attempt: Attempt;
  private readonly controls: Controls;
  private readonly callback: CallbackForm;
  private readonly tick = new Timer();
  private wasLive = false;

  constructor(private readonly options: SessionOptions) {
    const t = (this.t = translator(options.order.texts));
    const changed = () => this.changed();
    this.attempt = new Attempt({ ...options, changed }, t);
    this.controls = new Controls(this.attempt.phone, t, changed);
    this.callback = new CallbackForm(options, t, () => this.attempt.cancel());
  }

  scene(): Scene {
    const { t, attempt, options } = this;
    const { phone, pending } = attempt;
    const { order } = options;
    const snapshot = phone.getSnapshot();
    const { call } = snapshot;
    const live = liveCall(snapshot);
    const offered = siteIn(options.site.known())?.callbacks !== false;
    const { note, form } = this.callback.views(offered ? attempt.reason : undefined);
    const cancel = once(() => attempt.cancel());
    return {
      status: attempt.ending?.status ?? statusOf(snapshot, t),
      busy: pending || live !== undefined,
      // A destination's name is the owner's key, and not meant for visitors.
      peer: order.to ? undefined : call ? peerText(call.peer, t) : pending ? order.number : undefined,
      timer: call?.answeredAt ? durationText((call.endedAt ?? Date.now()) - call.answeredAt) : undefined,
      notes: [...this.notes(snapshot), note],
      form,
      controls: button(t('label.hang-up'), cancel, { look: form ? 'plain' : 'stop', icon: 'hang-up' }),
      ...(live && this.controls.views(live, { full: !order.to, hasKeys: options.inDialpad() })),
      digits: canSendDigits(snapshot)
        ? { sent: snapshot.sentDigits, press: (key) => phone.press(key) }
        : undefined,
      lastNumber: snapshot.lastNumber ?? order.number,
    };
  }

  dial(number: string): boolean {
    const { phone, over } = this.attempt;
    if (over || !canCall(phone.getSnapshot())) return false;
    phone.call(number);
    return true;
  }

  prepare(): boolean {
    const { phone, over } = this.attempt;
    if (!over) phone.prepare();
    return !over;
  }

  dismiss(): boolean {
    const { phone, over } = this.attempt;
    if (over || !this.options.inDialpad()) return false;
    this.callback.reset();
    phone.dismiss();
    return true;
  }

  close(): void {
    this.tick.clear();
    this.attempt.close();
  }

  private changed(): void {
    const live = liveCall(this.attempt.phone.getSnapshot());
    if (Boolean(live) !== this.wasLive) {
      this.controls.reset();
      if (live) this.callback.reset();
    }
    this.wasLive = Boolean(live);
    // Just after the timer's next second.
    if (live?.answeredAt) this.tick.set(1010 - ((Date.now() - live.answeredAt) % 1000), () => this.changed());
    else this.tick.clear();
    this.options.changed();
  }

  private notes(snapshot: Snapshot): Child[] {
    const { t } = this;
    const live = liveCall(snapshot);
    const problem = alertOf(snapshot, t);
    const [warning] = snapshot.quality?.warnings ?? [];
    const tap = tapOf(snapshot);
    const detail = (text: string) => h('p', { class: 'detail' }, text);
    return [
      live?.waiting && detail(t('call.waiting-party', { party: peerText(live.waiting, t) })),
      live && snapshot.receivedDigits && detail(`${t('call.received-digits')} ${snapshot.receivedDigits}`),
      warning && detail(t(`quality.${warning}`)),
      problem && alert(problem),
      tap && button(t(`label.tap-${tap}`), () => this.attempt.phone.tap(), { look: 'go', icon: 'speaker' }),
    ];
  }
}

export function startSession(options: SessionOptions): Session {
  return new CallSession(options);
}
