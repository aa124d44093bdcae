import type { Order, Scene } from './contract.js';
import { askOnceForSite, knownSite } from './gateway.js';
import { pageCall, type Stage } from './page-call.js';
import { defaultLook, siteIn, type Look } from './site.js';
import { replacementsFor, translator, type Translate } from './texts.js';
import { dialpad } from './ui/dialpad.js';
import { alert, icon, onIntent } from './ui/parts.js';
import { Surface } from './ui/surface.js';
import { h, type View } from './ui/view.js';

const lookRules: Record<keyof Look, RegExp> = {
  label: /\S/,
  color: /^#[\da-f]{6}$/i,
  shape: /^(pill|rounded|square)$/,
  theme: /^(auto|light|dark)$/,
  corner: /^bottom-(right|left)$/,
};

/**
 * `<ringdown-button>`: a button for the destination in `to`, or else a dialpad.
 * Its members are `#private`, because frameworks set a property in place of an attribute of the same name.
 */
export class RingdownButton extends HTMLElement {
  static readonly observedAttributes = ['site', 'to', 'preview', 'texts', ...Object.keys(lookRules)];

  readonly #stage: Stage = {
    surface: new Surface(this, pageCall.render),
    fits: ({ site, to }) => !this.#preview && site === this.#site && to === this.#to,
    render: () => this.#render(),
  };
  #number = '';
  #lastNumber?: string;

  constructor() {
    super();
    // The parser adds the element's text after it has connected the element.
    const changes = { childList: true, characterData: true, subtree: true };
    new MutationObserver(() => this.#render()).observe(this, changes);
  }

  connectedCallback(): void {
    pageCall.add(this.#stage);
  }

  disconnectedCallback(): void {
    pageCall.remove(this.#stage);
  }

  attributeChangedCallback(): void {
    this.#render();
  }

  get #site(): string {
    return this.getAttribute('site') || 'default';
  }

  get #to(): string | undefined {
    return this.getAttribute('to') || undefined;
  }

  get #preview(): boolean {
    return this.hasAttribute('preview');
  }

  get #order(): Order {
    const given = Object.entries(lookRules).flatMap(([name, rule]): [string, string][] => {
      const value = (name === 'label' && this.textContent.trim()) || (this.getAttribute(name) ?? '');
      return rule.test(value) ? [[name, value]] : [];
    });
    const token = this.getAttribute('token') || undefined;
    return {
      site: this.#site,
      to: this.#to,
      token,
      look: Object.fromEntries(given),
      texts: replacementsFor(this),
    };
  }

  #call(number?: string): void {
    if (!this.#preview) pageCall.start({ ...this.#order, number }, this.#stage);
  }

  readonly #prepare = (): void => {
    if (!this.#preview) pageCall.prepare(this.#order, this.#stage);
  };

  #render(): void {
    if (!this.isConnected) return;
    const { site, to, look: own, texts } = this.#order;
    const t = translator(texts);
    const refusal = t('widget.refused', { site, origin: location.origin });
    if (!this.#preview) {
      askOnceForSite(site, (answer) => {
        if (answer === 'refused') console.error(`Ringdown: ${refusal}`);
        pageCall.render();
      });
    }
    const answer = this.#preview ? undefined : knownSite(site);
    const look = { ...defaultLook, ...siteIn(answer)?.look, ...own };
    const here = pageCall.showsIn(this.#stage);
    const face = to
      ? this.#button(look.label)
      : this.#dialpad(look.label, t, here ? pageCall.scene : undefined);
    const below = here ? to && pageCall.card() : answer === 'refused' && alert(refusal);
    this.#stage.surface.show(look, [face, below], !answer && !this.#preview);
  }

  #button(label: string): View {
    const props = { type: 'button', class: 'button go launch', onclick: () => this.#call() };
    return onIntent(h('button', props, icon('call'), h('span', {}, label)), this.#prepare);
  }

  #dialpad(title: string, t: Translate, scene?: Scene): View {
    this.#lastNumber = scene?.lastNumber ?? this.#lastNumber;
    return dialpad(scene, t, {
      title,
      inUse: !scene && !this.#preview && pageCall.scene?.busy === true,
      number: this.#number,
      lastNumber: this.#lastNumber,
      prepare: this.#prepare,
      edit: (number) => {
        this.#number = number;
        if (scene) pageCall.dismiss();
        this.#prepare();
        this.#render();
      },
      call: (number) => {
        this.#lastNumber = number;
        this.#number = '';
        this.#call(number);
        this.#render();
      },
    });
  }
}
