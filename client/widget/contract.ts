/** What passes between widget.js and the calling code that it loads on first use. */
import type { Status, UnlockedAudio } from '../sdk/index.js';
import type { Look, SiteAnswer } from './site.js';
import type { Replacements } from './texts.js';
import type { Child, View } from './ui/view.js';

/** Who asked for a call, and to whom. It goes with the call to the next page, which may have no element. */
export interface Order {
  site: string;
  /** A button's destination. */
  to?: string;
  /** What was dialled on a dialpad. */
  number?: string;
  token?: string;
  /** The element's own, which goes before the site's. */
  look: Partial<Look>;
  texts: Replacements;
}

/** What a card or a dialpad shows of the call. */
export interface Scene {
  status: Status;
  /** A call is under way, or waits for a line. */
  busy: boolean;
  peer?: string;
  timer?: string;
  /** Lines and buttons under the status. */
  notes?: Child[];
  /** Takes the place of the keys. */
  form?: View;
  /** The buttons while it is busy. */
  controls?: View;
  /** While keys are sent as tones. */
  digits?: { sent: string; press: (key: string) => void };
  /** What Redial calls. */
  lastNumber?: string;
}

export interface SessionOptions {
  gateway: string;
  order: Order;
  /** From the visitor's click. Without it, the session takes over the last page's call. */
  audio?: UnlockedAudio;
  site: { known(): SiteAnswer; ask(): Promise<SiteAnswer> };
  /** Whether the call shows in a dialpad, and not in a card. */
  inDialpad(): boolean;
  changed(): void;
  /** There is nothing more to show. */
  gone(): void;
}

export interface Session {
  scene(): Scene;
  /** Calls on the line that it holds. False if it holds none. */
  dial(number: string): boolean;
  /** Prepares the audio path on the line that it holds. False if it holds none. */
  prepare(): boolean;
  /** Clears the outcome. False if that leaves nothing, as it holds no line. */
  dismiss(): boolean;
  close(): void;
}

export interface CallModule {
  /** Prepares the audio path for this order's next session, and takes no line. */
  prepare(gateway: string, order: Order): void;
  startSession(options: SessionOptions): Session;
}
