import type { CampaignSettings } from '../../protocol/campaigns.js';
import { isOpen } from '../../protocol/hours.js';
import { timeZonesOf } from '../import/contacts/number-zones.js';

/** Every zone's offset is a multiple of this, so hours can open only at such steps from their own minute. */
const stepMs = 15 * 60_000;
const dayMs = 86_400_000;

/** A campaign's calling hours, at one moment. */
export class CallingHours {
  private readonly openings = new Map<string, number>();

  constructor(
    private readonly campaign: Pick<CampaignSettings, 'callingHours' | 'timeZone'>,
    private readonly now: number,
  ) {}

  /** Now, or the next time that suits every zone which the contact may be in. With none in a week, a day on. */
  nextFor(contact: { number: string; time_zone: string | null }): number {
    const { callingHours, timeZone } = this.campaign;
    if (!callingHours) return this.now;
    const known = contact.time_zone ? [contact.time_zone] : timeZonesOf(contact.number);
    const zones = known.length > 0 ? known : [timeZone ?? ownTimeZone()];
    const opening = this.openings.get(zones.join()) ?? this.search(callingHours, zones);
    this.openings.set(zones.join(), opening);
    return opening;
  }

  private search(period: NonNullable<CampaignSettings['callingHours']>, zones: string[]): number {
    const { now } = this;
    const suits = (time: number): boolean =>
      zones.every((timeZone) => isOpen({ timeZone, periods: [period], closedOn: [] }, time));
    if (suits(now)) return now;
    const offsetMs = Number(period.from.slice(3)) * 60_000;
    const first = (Math.floor((now - offsetMs) / stepMs) + 1) * stepMs + offsetMs;
    for (let time = first; time < now + 8 * dayMs; time += stepMs) if (suits(time)) return time;
    return now + dayMs;
  }
}

let own: string | undefined;
const ownTimeZone = (): string => (own ??= Intl.DateTimeFormat().resolvedOptions().timeZone || 'UTC');
