import { unlockAudio, type UnlockedAudio } from '../sdk/audio/unlock.js';
import type { Order, Scene, Session } from './contract.js';
import { askForSite, gateway, knownSite, loadCallModule } from './gateway.js';
import { Luggage } from './luggage.js';
import { defaultLook, siteIn } from './site.js';
import { translator } from './texts.js';
import { card } from './ui/card.js';
import { button } from './ui/parts.js';
import { Surface } from './ui/surface.js';
import type { View } from './ui/view.js';

/** A moving pointer asks many times a second. */
const prepareEveryMs = 1000;

/** An element that a call can show in. */
export interface Stage {
  readonly surface: Surface;
  /** Whether it would have placed this order itself. */
  fits(order: Order): boolean;
  render(): void;
}

interface Current {
  order: Order;
  /** Without one, the call shows in a corner of its own. */
  stage?: Stage;
  session?: Session;
  failed?: boolean;
}

/** The one call that all elements of a page share, and where it shows. */
class PageCall {
  private readonly stages = new Set<Stage>();
  private current?: Current;
  private corner?: Surface;
  private preparedAt = -Infinity;

  get scene(): Scene | undefined {
    if (!this.current) return undefined;
    const { order, session, failed } = this.current;
    if (session) return session.scene();
    const t = translator(order.texts);
    if (failed) return { status: { state: 'offline', text: t('widget.not-loaded') }, busy: false };
    const controls = button(t('label.hang-up'), () => this.close(), { look: 'stop', icon: 'hang-up' });
    return { status: { state: 'connecting', text: t('line.connecting') }, busy: true, controls };
  }

  showsIn(stage: Stage): boolean {
    return this.current?.stage === stage;
  }

  add(stage: Stage): void {
    this.stages.add(stage);
    this.render();
  }

  remove(stage: Stage): void {
    this.stages.delete(stage);
    this.render();
  }

  /** The visitor seems about to call. A failure to load shows when they do. */
  prepare(order: Order, stage: Stage): void {
    const now = performance.now();
    if (now - this.preparedAt < prepareEveryMs || this.scene?.busy || !siteIn(knownSite(order.site))?.open)
      return;
    this.preparedAt = now;
    if (this.showsIn(stage) && this.current?.session?.prepare()) return;
    loadCallModule().then(
      (calls) => calls.prepare(gateway, order),
      () => {},
    );
  }

  /** Call this inside the visitor's click, since that is what lets the page play sound. */
  start(order: Order, stage?: Stage): void {
    const { current } = this;
    // The call uses up the prepared path, so the next hover counts however soon it comes.
    this.preparedAt = -Infinity;
    const busy = this.scene?.busy;
    const hasLine = () => order.number && current?.stage === stage && current?.session?.dial(order.number);
    if (!busy && !hasLine()) void this.open({ order, stage }, unlockAudio());
    (this.current?.stage?.surface ?? this.corner)?.focus();
  }

  /** Takes over the call that the last page in this tab had, if it had one. */
  resume(): void {
    if (this.scene?.busy || (document as { prerendering?: boolean }).prerendering) return;
    const order = new Luggage(gateway).peek();
    if (order) void this.open({ order });
  }

  /** Otherwise a call that was still loading would start by itself when the visitor comes back. */
  leave(): void {
    if (!this.current?.session) this.close();
  }

  dismiss(): void {
    if (this.current && !this.scene?.busy && !this.current.session?.dismiss()) this.close();
  }

  /** The call as a card in the look's corner. */
  card(): View | undefined {
    const { current, scene } = this;
    if (!current || !scene) return undefined;
    const { order, stage } = current;
    const site = siteIn(knownSite(order.site));
    const look = { ...defaultLook, ...site?.look, ...order.look };
    return card(scene, translator(order.texts), {
      // The name that a site starts with means nothing to a visitor.
      title: site && ![order.site, 'Ringdown'].includes(site.name) ? site.name : look.label,
      corner: look.corner,
      again: () => {
        const token = stage?.surface.host.getAttribute('token') ?? order.token;
        this.start({ ...order, token, number: scene.lastNumber ?? order.number }, stage);
      },
      close: () => this.dismiss(),
    });
  }

  readonly render = (): void => {
    const { current } = this;
    if (current && !current.stage?.surface.visible) {
      current.stage = [...this.stages].find((stage) => stage.fits(current.order) && stage.surface.visible);
    }
    for (const stage of this.stages) stage.render();
    if (!current || current.stage) return this.corner?.host.remove();

    const { site, look } = current.order;
    const corner = (this.corner ??= new Surface(document.createElement('ringdown-call'), this.render));
    // Beside the body, which some sites replace as the visitor moves on.
    if (!corner.host.isConnected) document.documentElement.append(corner.host);
    corner.show({ ...defaultLook, ...siteIn(knownSite(site))?.look, ...look }, [this.card()]);
  };

  private close(): void {
    const session = this.current?.session;
    this.current = undefined;
    session?.close();
    this.render();
  }

  private async open(current: Current, audio?: UnlockedAudio): Promise<void> {
    this.current?.session?.close();
    this.current = current;
    this.render();
    const { order } = current;
    const calls = await loadCallModule().catch(() => undefined);
    if (this.current !== current || !calls) {
      current.failed = true;
      void audio?.context.close();
    } else {
      current.session = calls.startSession({
        gateway,
        order,
        audio,
        site: { known: () => knownSite(order.site), ask: () => askForSite(order.site) },
        inDialpad: () => !order.to && current.stage !== undefined,
        changed: this.render,
        gone: () => this.current === current && this.close(),
      });
    }
    this.render();
  }
}

export const pageCall = new PageCall();
