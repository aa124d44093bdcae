import type { Cause, Ending } from '../../protocol/call.js';
import { matchesAny, normaliseNumber } from '../../protocol/numbers.js';
import type { Features } from '../../protocol/phone.js';
import type { Site } from '../../protocol/sites.js';
import type { Ledger, Ticket } from './ledger.js';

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
  ledger: Ledger;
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
    const isPractice = id === 'default' && this.options.practiceNumbers.includes(number);
    return isPractice || matchesAny(allowedNumbers, number) ? number : refusal('number-not-allowed');
  }

  /** Checks the number, and counts a call to it against the limits. */
  admit(text: string, { needs, beside }: { needs?: keyof Features; beside?: number } = {}): Permit | Ending {
    if (needs && !this.site.features[needs]) return refusal('switched-off');
    const number = this.check(text);
    if (typeof number !== 'string') return number;
    const ticket = this.options.ledger.admit(this.site, this.options.address, { beside });
    return typeof ticket === 'string' ? refusal(ticket) : { number, ticket };
  }
}
