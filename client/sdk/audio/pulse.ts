import type { Counters } from './counters.js';

const leastPatienceMs = 900;

/**
 * Tells a dead audio path from a quiet one, seconds before the browser does. Missing audio alone proves
 * nothing, since a party may be on hold or suppress silence; an ICE check has to go unanswered as well.
 */
export class Pulse {
  private last?: Counters;
  private unansweredSince?: number;

  isDead(now: Counters): boolean {
    const last = this.last ?? now;
    this.last = now;
    if (now.packetsReceived !== last.packetsReceived || now.checksAnswered !== last.checksAnswered) {
      this.unansweredSince = undefined;
    } else if (now.checksSent > last.checksSent) {
      this.unansweredSince ??= now.at;
    }
    const patienceMs = Math.max(leastPatienceMs, 3 * now.roundTripMs);
    return this.unansweredSince !== undefined && now.at - this.unansweredSince >= patienceMs;
  }
}
