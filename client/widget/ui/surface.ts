import type { Look } from '../site.js';
import { needsEdge, textOn } from './colour.js';
import { sheetFor } from './styles.js';
import { patch, type Child } from './view.js';

/** An element's shadow root: it draws views in a look, and looks after the focus as they change. */
export class Surface {
  private readonly root: ShadowRoot;
  private readonly body = document.createElement('div');

  /** `resized` is also how the owner learns that the page has hidden or removed the element. */
  constructor(
    readonly host: HTMLElement,
    resized: () => void,
  ) {
    this.root = host.attachShadow({ mode: 'open' });
    this.root.append(this.body);
    // To the page's keyboard shortcuts, a field in a shadow root does not look like a field.
    for (const type of ['keydown', 'keypress', 'keyup']) {
      this.body.addEventListener(type, (event) => {
        if (event.target instanceof HTMLInputElement) event.stopPropagation();
      });
    }
    // Drawing inside the observer's own turn would raise an error in the page.
    new ResizeObserver(() => setTimeout(resized)).observe(this.body);
  }

  get visible(): boolean {
    return this.body.getClientRects().length > 0;
  }

  /** `provisional`: the site's look is still on its way. */
  show({ color, shape, theme }: Look, children: Child[], provisional = false): void {
    const { root, body } = this;
    const sheet = sheetFor(theme);
    if (root.adoptedStyleSheets[0] !== sheet) root.adoptedStyleSheets = [sheet];
    body.className = `widget ${shape}${provisional ? ' provisional' : ''}`;
    body.style.colorScheme = theme === 'auto' ? 'light dark' : theme;
    body.style.setProperty('--brand', color);
    body.style.setProperty('--on-brand', textOn(color));
    body.style.setProperty('--edge', needsEdge(color) ? 'var(--field-border)' : color);

    const focused = root.activeElement;
    const wanted = body.querySelector('[data-focus]');
    patch(body, children);
    const floating = body.querySelector<HTMLElement>('[popover]');
    // In a browser with no popovers, the card is merely fixed.
    if (floating?.showPopover && !floating.matches(':popover-open')) floating.showPopover();
    if (!focused) return;
    const asks = body.querySelector<HTMLElement>('[data-focus]');
    if (asks && asks !== wanted) asks.focus();
    else if (!focused.isConnected || focused.matches(':disabled')) this.focus();
  }

  focus(): void {
    const target = this.body.querySelector<HTMLElement>('.panel') ?? this.body.querySelector('button');
    target?.focus({ preventScroll: true });
  }
}
