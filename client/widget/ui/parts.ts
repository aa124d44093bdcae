import { iconPath, type IconName } from '../../theme/icons.js';
import { keys } from '../../theme/keys.js';
import type { Scene } from '../contract.js';
import { h, type Child, type View } from './view.js';

interface ButtonOptions {
  icon?: IconName;
  look?: 'plain' | 'go' | 'stop' | 'tile' | 'bare';
  disabled?: boolean;
  pressed?: boolean;
  expanded?: boolean;
}

export function icon(name: IconName): View {
  return h('svg', { class: 'icon', viewBox: '0 0 24 24', 'aria-hidden': 'true' }, h('path', iconPath(name)));
}

/** With no `onclick` it submits its form. */
export function button(
  label: string,
  onclick: ((event: MouseEvent) => unknown) | undefined,
  { icon: name, look = 'plain', disabled, pressed, expanded }: ButtonOptions = {},
): View {
  const bare = look === 'bare';
  const props = {
    // Otherwise "Hang up" could turn into "Call again" under the visitor's Enter key.
    key: look,
    type: onclick ? 'button' : 'submit',
    class: `button ${look}`,
    'aria-label': bare && label,
    title: bare && label,
    'aria-pressed': pressed?.toString(),
    'aria-expanded': expanded?.toString(),
    disabled,
    onclick,
  };
  return h('button', props, name && icon(name), !bare && label);
}

export const row = (...children: Child[]): View => h('div', { class: 'row' }, ...children);

export const alert = (text: string): View => h('p', { key: 'alert', class: 'alert', role: 'alert' }, text);

/** A double click must not also press the button that has taken the place of the first. */
export const once =
  (action: () => void) =>
  ({ detail }: MouseEvent): unknown =>
    detail < 2 && action();

export function statusRow({ status, timer }: Pick<Scene, 'status' | 'timer'>): View {
  return h(
    'div',
    { class: 'status-row' },
    h('p', { role: 'status', 'data-state': status.state }, status.text),
    timer && h('span', { class: 'timer', role: 'timer' }, timer),
  );
}

/** With no `press` the keys are disabled. */
export function keypad(label: string, press?: (key: string) => void): View {
  const views = keys.map(({ key, letters }) => {
    const props = {
      type: 'button',
      'aria-label': key,
      'data-letters': letters,
      disabled: !press,
      onclick: () => press?.(key),
    };
    return h('button', props, key);
  });
  return h('div', { key: 'keypad', class: 'keypad', role: 'group', 'aria-label': label }, ...views);
}

/** The key that was typed outside any field. */
export function looseKey({ key, target, ctrlKey, metaKey }: KeyboardEvent): string {
  return target instanceof HTMLInputElement || ctrlKey || metaKey ? '' : key;
}

/**
 * Tells of a hover, a touch, or the Tab that lands on the view. `pointerenter` and `focus` would also fire
 * when a call's card closes, with nobody about to call.
 */
export function onIntent(view: View, tell: () => void): View {
  const onkeyup = ({ key }: KeyboardEvent) => key === 'Tab' && tell();
  return { ...view, props: { ...view.props, onpointermove: tell, onpointerdown: tell, onkeyup } };
}
