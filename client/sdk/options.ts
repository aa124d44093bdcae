import type { UnlockedAudio } from './audio/unlock.js';
import type { Texts } from './texts.js';

export interface PhoneOptions {
  /** The gateway's `http(s)` address, with its path if it has one. By default, this page's folder. */
  gateway?: string;
  /** `default` unless given. */
  site?: string;
  /** Signed by the owner's backend. A function is asked at each connection, so it can give a newer one. */
  siteToken?: string | (() => string | undefined);
  /** False for a phone that cannot answer: calls to its line are refused. */
  incoming?: boolean;
  /** The one destination that this phone will call. If that is a menu, the phone leases no line. */
  destination?: string;
  /** Shows the callee this page's host and path as the caller's name. */
  sendPage?: boolean;
  /** False keeps the recent calls out of localStorage. */
  saveCalls?: boolean;
  /** From `unlockAudio()`. The phone closes it. */
  audio?: UnlockedAudio;
  texts?: Partial<Texts>;
}
