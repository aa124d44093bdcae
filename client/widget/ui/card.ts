import type { Scene } from '../contract.js';
import type { Look } from '../site.js';
import type { Translate } from '../texts.js';
import { button, icon, looseKey, once, statusRow } from './parts.js';
import { h, type View } from './view.js';

interface CardOptions {
  title: string;
  corner: Look['corner'];
  again: () => void;
  close: () => void;
}

/** A call in a corner of the window. As a popover it is beyond any ancestor's transform, clip or z-index. */
export function card(scene: Scene, t: Translate, { title, corner, again, close }: CardOptions): View {
  const { busy, peer, notes = [], form, controls, digits } = scene;
  const onkeydown = (event: KeyboardEvent) => {
    if (event.key === 'Escape') close();
    else digits?.press(looseKey(event));
  };
  return h(
    'section',
    {
      class: `card panel floating ${corner}`,
      popover: 'manual',
      tabindex: '-1',
      'aria-label': title,
      onkeydown,
    },
    h(
      'div',
      { class: 'head' },
      h('span', { class: 'badge' }, icon('call')),
      h(
        'div',
        { class: 'summary' },
        h('p', { class: 'title', dir: 'auto' }, peer ?? title),
        statusRow(scene),
      ),
      !busy && button(t('label.close'), close, { look: 'bare', icon: 'close' }),
    ),
    h('div', { class: 'notes' }, ...notes),
    form,
    busy ? controls : button(t('widget.call-again'), once(again), { icon: 'redial' }),
  );
}
