import { canSendDigits, isAnswered, isHeldByVisitor, type Call, type Phone } from '../../sdk/index.js';
import { button, keypad, once, row } from '../ui/parts.js';
import { h, type View } from '../ui/view.js';
import type { Translate } from './texts.js';

type Drawer = 'keys' | 'transfer' | 'forward';

export interface Layout {
  /** The call came from a dialpad, and so has hold and transfer. */
  full: boolean;
  /** A dialpad's keys are already there. */
  hasKeys: boolean;
}

/** The buttons of a call under way, and the keys or the form that they open. */
export class Controls {
  private drawer?: Drawer;
  private target = '';

  constructor(
    private readonly phone: Phone,
    private readonly t: Translate,
    private readonly changed: () => void,
  ) {}

  views(call: Call, layout: Layout): { controls: View; form?: View } {
    const ringing = call.state === 'incoming';
    if (this.drawer === 'forward' && !ringing) this.drawer = undefined;
    return { controls: ringing ? this.ringing() : this.underWay(call, layout), form: this.form() };
  }

  reset(): void {
    this.drawer = undefined;
  }

  private toggle(drawer: Drawer): void {
    this.drawer = this.drawer === drawer ? undefined : drawer;
    this.target = '';
    this.changed();
  }

  private ringing(): View {
    const { phone, t, drawer } = this;
    const { link, site } = phone.getSnapshot();
    const disabled = link.state !== 'open';
    return h(
      'div',
      { key: 'ringing', class: 'stack' },
      site?.features.forward &&
        button(t('label.forward'), () => this.toggle('forward'), {
          icon: 'transfer',
          disabled,
          expanded: drawer === 'forward',
        }),
      row(
        button(t('label.decline'), () => phone.hangUp(), { look: 'stop', icon: 'hang-up' }),
        button(t('label.answer'), () => phone.answer(), { look: 'go', icon: 'call', disabled }),
      ),
    );
  }

  private underWay(call: Call, { full, hasKeys }: Layout): View {
    const { phone, t, drawer } = this;
    const { link, site, muted } = phone.getSnapshot();
    const blocked = link.state !== 'open' || call.transferring === true;
    const disabled = blocked || !isAnswered(call.state);
    const held = isHeldByVisitor(call.state);
    const look = 'tile';
    const hangUp = button(
      t('label.hang-up'),
      once(() => phone.hangUp()),
      { look: 'stop', icon: 'hang-up' },
    );
    const tiles = row(
      button(t('label.mute'), () => phone.setMuted(!muted), {
        look,
        icon: muted ? 'muted' : 'microphone',
        pressed: muted,
      }),
      !hasKeys &&
        site?.features.dtmf &&
        button(t('widget.keys'), () => this.toggle('keys'), {
          look,
          icon: 'keys',
          expanded: drawer === 'keys',
        }),
      full &&
        button(t(held ? 'label.resume' : 'label.hold'), () => (held ? phone.resume() : phone.hold()), {
          look,
          icon: held ? 'resume' : 'hold',
          disabled,
        }),
      call.waiting
        ? button(t('label.switch'), () => phone.switchParty(), { look, icon: 'switch', disabled })
        : full &&
            site?.features.transfer &&
            button(t('label.transfer'), () => this.toggle('transfer'), {
              look,
              icon: 'transfer',
              disabled,
              expanded: drawer === 'transfer',
            }),
      !full && hangUp,
    );
    return h(
      'div',
      { key: 'under-way', class: 'stack' },
      tiles,
      call.waiting &&
        h(
          'div',
          { class: 'row fitted' },
          button(t('label.go-back'), () => phone.goBack(), { disabled: blocked }),
          button(t('label.complete-transfer'), () => phone.completeTransfer(), { disabled }),
        ),
      full && hangUp,
    );
  }

  private form(): View | undefined {
    const { phone, t } = this;
    const snapshot = phone.getSnapshot();
    switch (this.drawer) {
      case 'keys':
        return h(
          'div',
          { class: 'stack' },
          h('p', { class: 'detail sent' }, snapshot.sentDigits || t('label.digits-hint')),
          keypad(t('label.keypad'), canSendDigits(snapshot) ? (key) => phone.press(key) : undefined),
        );
      case 'transfer':
        return this.targetForm(t('label.transfer-to'), [
          [t('label.transfer-now'), (number) => phone.transfer(number)],
          [t('label.ask-first'), (number) => phone.consult(number)],
        ]);
      case 'forward':
        return this.targetForm(t('label.forward-to'), [
          [t('label.forward-now'), (number) => phone.forward(number)],
        ]);
      default:
        return undefined;
    }
  }

  /** Enter runs the first action. */
  private targetForm(label: string, actions: [string, (number: string) => void][]): View {
    const run = (index: number) => {
      if (!this.target.trim()) return;
      this.drawer = undefined;
      actions[index]?.[1](this.target);
      this.changed();
    };
    const input = h('input', {
      class: 'field',
      type: 'tel',
      autocomplete: 'off',
      'data-focus': true,
      value: this.target,
      oninput: ({ target }: Event) => (this.target = (target as HTMLInputElement).value),
      onkeydown: ({ key }: KeyboardEvent) => {
        if (key === 'Enter') run(0);
      },
    });
    const buttons = actions.map(([text], index) => button(text, () => run(index)));
    return h('div', { key: label, class: 'stack' }, h('label', {}, label, input), row(...buttons));
  }
}
