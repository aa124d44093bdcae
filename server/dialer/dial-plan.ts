import type { Attempt } from '../store/dialer/attempts.js';
import { maxSpared } from './outage.js';

/** A list may well begin with a few numbers that are out of use, but hardly with this many. */
const tooManyAtFirst = 10;

/** Notices a PBX that knows none of a list's numbers, as when it wants them written another way. */
export class DialPlanWatch {
  private suspects: Attempt[] = [];
  private unknown = 0;
  private tooMany = tooManyAtFirst;
  private proven = false;

  get isInDoubt(): boolean {
    return !this.proven && this.unknown >= this.tooMany;
  }

  /** The PBX has known a number, so from now on an unknown one is itself at fault. */
  prove(): void {
    this.proven = true;
    this.suspects = [];
  }

  /** Gives the attempts that the dial plan explains, this one last, or none while there is no telling. */
  suspect(attempt: Attempt): Attempt[] {
    if (this.proven || (attempt.contact.spared ?? 0) >= maxSpared) return [];
    this.unknown++;
    this.suspects.push(attempt);
    return this.isInDoubt ? this.suspects.splice(0) : [];
  }

  /** The owner has resumed the campaign, and may know that the list begins badly. */
  clear(): void {
    if (this.isInDoubt) this.tooMany *= 10;
    this.unknown = 0;
    this.suspects = [];
  }
}
