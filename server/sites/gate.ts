import type { Cause, Ending } from '../../protocol/call.js';
import { isOpen } from '../../protocol/hours.js';
import { matchesAny, normaliseNumber } from '../../protocol/numbers.js';
import type { Features } from '../../protocol/phone.js';
import { defaultSite, type Site } from '../../protocol/sites.js';
import type { Clock } from '../util/clock.js';
import type { Ledger, Ticket } from './ledger.js';
import type { Grant } from './token.js';

export interface Permit {
  number: string;
  ticket: Ticket;
}

export const refusal = (cause: Cause): Ending => ({ state: 'not-allowed', cause });

export interface GateOptions {
  /** The site as it is now, so that a change applies to calls under way. */
  site: () => Site;
  /** The visitor's. */
  address: string;
  grant: Grant;
  ledger: Ledger;
  clock: Clock;
  /** What the default site may dial besides its patterns, on a line of the practice PBX. */
  practiceNumbers: readonly string[];
}

/** The one check for each number that leaves the gateway on a visitor's behalf. The default is to refuse. */
export class Gate {
  constructor(private readonly options: GateOptions) {}

  get site(): Site {
    return this.options.site();
  }

  get isSpent(): boolean {
    return this.options.ledger.isSpent(this.site);
  }

  /** The number to dial for this text, or why not. */
  check(text: string): string | Ending {
    const number = normaliseNumber(text);
    if (!number) return refusal('bad-number');
    const { id, allowedNumbers } = this.site;
    const { practiceNumbers, grant } = this.options;
    const bySite =
      (id === 'default' && practiceNumbers.includes(number)) || matchesAny(allowedNumbers, number);
    return bySite && (!grant.numbers || matchesAny(grant.numbers, number))
      ? number
      : refusal('number-not-allowed');
  }

  /** Checks the number, and counts a call to it against the limits. */
  admit(text: string, { needs, beside }: { needs?: keyof Features; beside?: number } = {}): Permit | Ending {
    if (needs && !this.site.features[needs]) return refusal('switched-off');
    const number = this.check(text);
    return typeof number === 'string' ? this.charge(number, beside) : number;
  }

  /** Where the name leads, if this visitor may call it. They must not learn that. */
  destination(name: string): string | undefined {
    const { destinations } = this.site;
    const granted = this.options.grant.destinations?.includes(name) ?? true;
    return granted && Object.hasOwn(destinations, name) ? destinations[name] : undefined;
  }

  /** Counts a call to a number that the owner has named, which needs no pattern. */
  admitOwn(number: string): Permit | Ending {
    return this.charge(number);
  }

  /** A call that is under way at closing time may still be passed on. */
  private charge(number: string, beside = 0): Permit | Ending {
    const { ledger, address, clock } = this.options;
    if (beside === 0 && !isOpen(this.site.openingHours, clock.now()))
      return { state: 'unavailable', cause: 'closed' };
    const ticket = ledger.admit(this.site, address, { beside });
    return typeof ticket === 'string' ? refusal(ticket) : { number, ticket };
  }
}

/** What a menu or a campaign may spend, and where the far end may send its calls on to. */
export interface OwnPolicy {
  /** What its calls are counted under. The colon keeps it apart from every site's id. */
  id: `${string}:${string}`;
  allowedNumbers: string[];
  limits: Partial<Site['limits']>;
}

/** The same check, for calls that the gateway places by itself. `address` stands for whoever causes them. */
export function ownGate(
  { id, allowedNumbers, limits }: OwnPolicy,
  options: Pick<GateOptions, 'address' | 'ledger' | 'clock'>,
): Gate {
  const defaults = defaultSite(id);
  const site = { ...defaults, allowedNumbers, limits: { ...defaults.limits, ...limits } };
  return new Gate({ ...options, site: () => site, grant: {}, practiceNumbers: [] });
}
