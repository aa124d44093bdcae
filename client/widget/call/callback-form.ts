import { normaliseNumber } from '../../../protocol/numbers.js';
import type { NewCallback } from '../../../protocol/widget.js';
import type { SessionOptions } from '../contract.js';
import { siteUrl } from '../site.js';
import { alert, button, icon, row } from '../ui/parts.js';
import { h, type View } from '../ui/view.js';
import type { Reason } from './callback-reason.js';
import type { Translate } from './texts.js';

type Fault = 'bad-number' | 'too-many' | 'refused' | 'failed';

const faults: Partial<Record<number, Fault>> = { 400: 'bad-number', 403: 'refused', 429: 'too-many' };
const patienceMs = 15_000;

/** Where a visitor leaves a number. */
export class CallbackForm {
  /** The number that the gateway has taken. */
  private sent?: string;
  private sending = false;
  private fault?: Fault;
  private readonly typed = { number: '', name: '' };
  /** In a dialpad the form takes the place of the keys, so it waits to be asked for. */
  private opened = false;

  constructor(
    private readonly options: SessionOptions,
    private readonly t: Translate,
    private readonly accepted: () => void,
  ) {}

  /** With no `reason` nothing is on offer. */
  views(reason: Reason | undefined): { note?: View; form?: View } {
    const { t, sent } = this;
    if (sent) {
      const text = h('span', {}, t('callback.sent', { number: sent }));
      return { note: h('p', { key: 'thanks', class: 'thanks', role: 'alert' }, icon('complete'), text) };
    }
    if (!reason) return {};
    if (this.opened || !this.options.inDialpad()) return { form: this.form(reason) };
    return { note: button(t('callback.offer'), () => this.open(true)) };
  }

  reset(): void {
    this.sent = this.fault = undefined;
    this.opened = false;
  }

  private open(opened: boolean): void {
    this.opened = opened;
    this.options.changed();
  }

  private form(reason: Reason): View {
    const { t, fault, typed, opened } = this;
    const field = (name: keyof typeof typed, props: View['props']) => {
      const oninput = ({ target }: Event) => (typed[name] = (target as HTMLInputElement).value);
      const input = h('input', {
        class: 'field',
        name,
        maxlength: '80',
        value: typed[name],
        oninput,
        ...props,
      });
      return h('label', {}, t(`callback.${name}`), input);
    };
    const onsubmit = (event: SubmitEvent) => {
      event.preventDefault();
      void this.send(reason, event.target as HTMLFormElement);
    };
    return h(
      'form',
      { key: 'callback', class: 'stack', novalidate: true, onsubmit },
      h('p', {}, t('callback.intro')),
      field('number', {
        type: 'tel',
        autocomplete: 'tel',
        required: true,
        'aria-invalid': String(fault === 'bad-number'),
        'data-focus': opened,
      }),
      field('name', { type: 'text', autocomplete: 'name' }),
      fault && alert(t(`callback.${fault}`)),
      row(
        opened && button(t('label.go-back'), () => this.open(false)),
        button(t(this.sending ? 'callback.sending' : 'callback.send'), undefined, { look: 'go' }),
      ),
    );
  }

  private async send(reason: Reason, form: HTMLFormElement): Promise<void> {
    if (this.sending) return;
    const { order } = this.options;
    const typed = this.typed.number.trim();
    // In some countries a slash follows the area code.
    const number = normaliseNumber(typed.replaceAll('/', ''));
    this.sending = true;
    this.fault = undefined;
    this.options.changed();
    this.fault =
      number && /^\+?\d{3,}$/.test(number)
        ? await this.post({
            number,
            name: this.typed.name.replace(/\p{Cc}/gu, ' ').trim() || undefined,
            reason,
            destination: order.to,
            page: location.pathname.slice(0, 2000),
            siteToken: order.token,
          })
        : 'bad-number';
    this.sending = false;
    if (this.fault === 'bad-number') form.querySelector('input')?.focus();
    if (!this.fault) {
      this.sent = typed;
      this.accepted();
    }
    this.options.changed();
  }

  private async post(request: NewCallback): Promise<Fault | undefined> {
    const { gateway, order } = this.options;
    try {
      // Sent as plain text, it needs no preflight.
      const response = await fetch(`${siteUrl(gateway, order.site)}/callbacks`, {
        method: 'POST',
        body: JSON.stringify(request),
        credentials: 'omit',
        signal: AbortSignal.timeout(patienceMs),
      });
      return response.ok ? undefined : (faults[response.status] ?? 'failed');
    } catch {
      return 'failed';
    }
  }
}
