import { randomUUID } from 'node:crypto';
import type { Cause, Ending } from '../../protocol/call.js';
import type { Site } from '../../protocol/sites.js';
import type { Persist } from '../cluster/outbox.js';
import type { Charge, ChargeStore } from '../store/charges.js';
import type { Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';

const hourMs = 3_600_000;
export const dayMs = 24 * hourMs;

/** One outgoing call's place within a site's limits. */
export interface Ticket {
  /** The call is over. Does nothing once it has been handed over. */
  release(): void;
  /** The PBX has the call, and we cannot end it: it counts for the longest call time allowed. */
  handOver(): void;
  /** With several gateways a call is counted in the database too. Awaited before its INVITE, it gives a refusal if there is one. */
  confirm?: () => Promise<Ending | undefined>;
}

type Storage = Pick<ChargeStore, 'save' | 'all' | 'forgetEndedBefore'>;

/** Counts each site's outgoing calls against its limits, from the INVITE to the end. */
export class Ledger {
  private readonly charges = new Map<string, Charge[]>();
  private prunedAt = 0;

  constructor(
    private readonly storage: Storage,
    private readonly context: { clock: Clock; log: Log; persist?: Persist },
  ) {}

  async load(): Promise<void> {
    const now = this.context.clock.now();
    for (const charge of await this.storage.all()) {
      this.chargesOf(charge.site).push(charge);
      if (charge.open) this.close(charge, Math.min(now, charge.endsAt));
    }
  }

  /** `beside`: how many of the site's live calls this one consults for or will replace. They leave it room. */
  admit(site: Site, address: string, { beside = 0 } = {}): Ticket | Cause {
    const now = this.context.clock.now();
    this.prune(now);
    const charges = this.chargesOf(site.id);
    const cause = this.refusal(site, charges, address, beside);
    if (cause) return cause;

    const longestMs = site.limits.maxCallSeconds * 1000;
    const charge = {
      id: randomUUID(),
      site: site.id,
      address,
      startedAt: now,
      endsAt: now + longestMs,
      open: true,
    };
    charges.push(charge);
    return {
      confirm: this.open(charge, site, beside),
      release: () => this.close(charge, this.context.clock.now()),
      handOver: () => this.close(charge, this.context.clock.now() + longestMs),
    };
  }

  /** Whether the minutes of the last 24 hours are used up. */
  isSpent(site: Site, charges = this.chargesOf(site.id)): boolean {
    const now = this.context.clock.now();
    let usedMs = 0;
    for (const { startedAt, endsAt, open } of charges) {
      usedMs += Math.max(0, (open ? now : endsAt) - Math.max(startedAt, now - dayMs));
    }
    return usedMs >= site.limits.minutesPerDay * 60_000;
  }

  protected refusal(site: Site, charges: Charge[], address: string, beside: number): Cause | undefined {
    const { limits } = site;
    const now = this.context.clock.now();
    const recent = charges.filter((charge) => charge.address === address && charge.startedAt > now - hourMs);
    const live = charges.filter((charge) => charge.open || charge.endsAt > now);
    if (recent.length >= limits.callsPerHourPerAddress) return 'too-many-calls';
    if (live.length >= limits.callsAtOnce + beside) return 'site-busy';
    return this.isSpent(site, charges) ? 'daily-limit' : undefined;
  }

  protected open(...[charge]: [Charge, site: Site, beside: number]): Ticket['confirm'] {
    this.save(charge);
    return undefined;
  }

  protected save(charge: Charge): void {
    const save = (): Promise<void> => this.storage.save(charge);
    this.write(this.context.persist?.(`charge ${charge.id}`, save) ?? save());
  }

  /** It counts for nothing, as if it had never been admitted. */
  protected strike(charge: Charge): void {
    Object.assign(charge, { endsAt: charge.startedAt, open: false });
    this.charges.set(
      charge.site,
      this.chargesOf(charge.site).filter((other) => other !== charge),
    );
  }

  protected chargesOf(site: string): Charge[] {
    const charges = this.charges.get(site) ?? [];
    this.charges.set(site, charges);
    return charges;
  }

  private close(charge: Charge, endsAt: number): void {
    if (!charge.open) return;
    Object.assign(charge, { endsAt, open: false });
    this.save(charge);
  }

  private prune(now: number): void {
    if (now - this.prunedAt < hourMs) return;
    this.prunedAt = now;
    for (const [site, charges] of this.charges) {
      this.charges.set(
        site,
        charges.filter(({ open, endsAt }) => open || endsAt >= now - dayMs),
      );
    }
    this.write(this.storage.forgetEndedBefore(now - dayMs));
  }

  /** The limits hold in memory even while the database fails. */
  protected write(work: Promise<void>): void {
    work.catch((error: unknown) => this.context.log.error(`Call limits were not saved: ${messageOf(error)}`));
  }
}
