import type { Scene } from '../contract.js';
import type { Translate } from '../texts.js';
import { button, keypad, looseKey, once, onIntent, row, statusRow } from './parts.js';
import { h, type View } from './view.js';

interface Dialling {
  title: string;
  /** Another element has the page's call. */
  inUse: boolean;
  number: string;
  lastNumber?: string;
  prepare: () => void;
  edit: (number: string) => void;
  call: (number: string) => void;
}

const maxPastedDigits = 32;

/** With no `scene` it is at rest, and has no line. */
export function dialpad(scene: Scene | undefined, t: Translate, dialling: Dialling): View {
  const { title, inUse, number, lastNumber, edit } = dialling;
  const { busy, peer, notes = [], form, controls, digits } = scene ?? {};
  const press = busy ? digits?.press : (key: string) => edit(number + key);
  const erase = () => edit(number.slice(0, -1));
  const call = (event: Event) => {
    if (busy || inUse) return;
    if (number.trim()) dialling.call(number);
    else ((event.target as Node).getRootNode() as ShadowRoot).querySelector('input')?.focus();
  };
  const onkeydown = (event: KeyboardEvent) => {
    const key = looseKey(event);
    if (/^[\d*#+]$/.test(key)) press?.(key);
    else if (key === 'Backspace' && !busy) erase();
    else if (key === 'Enter' && event.target === event.currentTarget) call(event);
  };

  const field = h('input', {
    type: 'text',
    inputmode: 'tel',
    enterkeyhint: 'go',
    autocomplete: 'off',
    dir: 'ltr',
    'aria-label': t('label.number'),
    placeholder: digits ? t('label.digits-hint') : busy ? '' : t('label.number-hint'),
    value: busy ? (digits?.sent ?? '') : number,
    readonly: busy && !digits,
    oninput: ({ target, data }: InputEvent) => {
      if (digits) [...(data ?? '')].slice(0, maxPastedDigits).forEach(digits.press);
      else edit((target as HTMLInputElement).value);
    },
    onkeydown: (event: KeyboardEvent) => {
      if (event.key === 'Enter') call(event);
    },
  });
  const redial = once(() => dialling.call(lastNumber ?? ''));

  return h(
    'section',
    { class: 'card panel dialpad', tabindex: '-1', 'aria-label': title, onkeydown },
    h(
      'div',
      { class: 'display' },
      h('p', { class: 'title', dir: 'auto' }, peer ?? title),
      inUse
        ? h('p', { class: 'detail' }, t('widget.in-use'))
        : statusRow(scene ?? { status: { state: 'ready', text: t('line.ready') } }),
    ),
    h('div', { class: 'notes' }, ...notes),
    !form &&
      h(
        'div',
        { class: 'number' },
        field,
        !busy && number && button(t('label.erase'), erase, { look: 'bare', icon: 'erase' }),
      ),
    form ?? keypad(t('label.keypad'), press),
    busy
      ? controls
      : !form &&
          onIntent(
            row(
              button(t('label.redial'), redial, { icon: 'redial', disabled: inUse || !lastNumber }),
              button(t('label.call'), call, { look: 'go', icon: 'call', disabled: inUse }),
            ),
            dialling.prepare,
          ),
  );
}
