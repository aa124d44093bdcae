import type { Attempt } from '../store/dialer/attempts.js';
import type { Clock } from '../util/clock.js';

/** This many doubtful failures in a row are taken for an outage. */
const streak = 3;
/** A number that has been given the benefit of the doubt this often is itself at fault. */
export const maxSpared = 10;
const probeMs = { first: 15_000, longest: 600_000 };

/** Tells a PBX that is failing from a few bad numbers, and says when to try it again. */
export class OutageWatch {
  private suspects: Attempt[] = [];
  private probes = 0;
  private probeAt = 0;

  constructor(private readonly clock: Pick<Clock, 'now'>) {}

  get isOn(): boolean {
    return this.probes > 0;
  }

  get mayProbe(): boolean {
    return this.clock.now() >= this.probeAt;
  }

  /** Gives the attempts that an outage explains, this one last, or none while there is no telling. */
  suspect(attempt: Attempt): Attempt[] {
    if ((attempt.contact.spared ?? 0) >= maxSpared) return [];
    this.suspects.push(attempt);
    return this.isOn || this.suspects.length >= streak ? this.begin() : [];
  }

  /** There is an outage for certain. Gives the doubtful attempts that came just before. */
  begin(): Attempt[] {
    // The calls that were under way when it began fail one after another, and count as one.
    if (this.mayProbe)
      this.probeAt = this.clock.now() + Math.min(probeMs.first * 2 ** this.probes++, probeMs.longest);
    return this.suspects.splice(0);
  }

  /** A call has got through, or the owner has resumed the campaign. */
  clear(): void {
    this.suspects = [];
    this.probes = this.probeAt = 0;
  }
}
