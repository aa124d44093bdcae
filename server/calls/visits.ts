import { isDeepStrictEqual } from 'node:util';
import type { ClientMessage } from '../../protocol/phone.js';
import type { Lease } from '../../protocol/pools.js';
import type { Site } from '../../protocol/sites.js';
import { closeCodes } from '../../protocol/socket.js';
import { readGrant } from '../sites/token.js';
import type { Secrets } from '../store/secrets.js';
import { Timer } from '../util/clock.js';
import { byAdmin } from './live-calls.js';
import { Visit, type Link, type VisitContext } from './visit.js';

const idleCheckMs = 1000;

export type Hello = Extract<ClientMessage, { type: 'hello' }>;

/** Every open visit, and the sites that they belong to. */
export class Visits {
  private sites = new Map<string, Site>();
  private readonly visits = new Map<string, Visit>();
  private readonly context: VisitContext & {
    secrets: Secrets;
    phonesElsewhere?: (site: string, address: string) => Promise<number>;
  };
  private readonly idleCheck: Timer;
  private closed = false;

  constructor(services: Omit<Visits['context'], 'visitEnded'>) {
    this.context = {
      ...services,
      visitEnded: (visit) => this.visits.delete(visit.token),
    };
    this.idleCheck = new Timer(services.clock);
    this.idleCheck.every(idleCheckMs, () => this.endIdleLeases());
  }

  get counts(): { visits: number; calls: number } {
    return { visits: this.visits.size, calls: this.context.calls.size };
  }

  get leases(): Lease[] {
    return [...this.visits.values()].flatMap(({ lease }) => lease ?? []);
  }

  site(id: string): Site | undefined {
    return this.sites.get(id);
  }

  /** The visits of a site that has been deleted end, with their calls. */
  setSites(sites: Site[]): void {
    this.sites = new Map(sites.map((site) => [site.id, site]));
    for (const visit of this.visits.values()) {
      const site = this.sites.get(visit.site.id);
      if (!site) visit.close(closeCodes.unknownSite, 'There is no such site.', byAdmin);
      else if (!isDeepStrictEqual(site, visit.site)) visit.siteChanged(site);
    }
  }

  /** The site, if it would let a visitor with this token in. */
  async siteFor(id: string, siteToken?: string): Promise<Site | undefined> {
    const site = this.sites.get(id);
    const grant = site && (await readGrant(site, siteToken, this.context.secrets));
    return typeof grant === 'object' ? site : undefined;
  }

  /** Resumes or starts a visit, or closes the link with the reason why not. */
  async admit(
    link: Link,
    hello: Hello,
    from: { siteId: string; address: string; origin: string },
  ): Promise<Visit | void> {
    const { siteId, address, origin } = from;
    const known = this.visits.get(hello.resume ?? '');
    if (known?.site.id === siteId) {
      known.resume(link);
      return known;
    }
    const asked = this.sites.get(siteId);
    const grant = asked && (await readGrant(asked, hello.siteToken, this.context.secrets));
    const elsewhere = typeof grant === 'object' && (await this.context.phonesElsewhere?.(siteId, address));
    const site = this.sites.get(siteId);
    if (this.closed || this.context.calls.draining) return link.close(1001, 'The gateway is stopping.');
    if (!site || !grant) return link.close(closeCodes.unknownSite, 'There is no such site.');
    if (typeof grant === 'string') return link.close(closeCodes.tokenRefused, grant);
    if (this.phonesAt(siteId, address) + (elsewhere || 0) >= site.limits.connectionsPerAddress) {
      return link.close(closeCodes.tooManyConnections, 'This address has too many phones open.');
    }
    const { incoming = true, resume: previous, destination } = hello;
    const arrival = { address, origin, grant, incoming, previous, destination };
    const visit = new Visit(site, arrival, this.context);
    this.visits.set(visit.token, visit);
    visit.open(link);
    return visit;
  }

  phonesAt(siteId: string, address: string): number {
    return [...this.visits.values()].filter(
      ({ site, visitor }) => site.id === siteId && visitor.address === address,
    ).length;
  }

  /** False if there is no such visit. */
  endLease(id: string): boolean {
    const visit = [...this.visits.values()].find((visit) => visit.id === id);
    visit?.close(closeCodes.endedByAdmin, 'An admin has ended the lease.', byAdmin);
    return visit !== undefined;
  }

  /** Sends away the visitors who have no call, newest first. The others follow as their calls end. */
  drain(): void {
    for (const visit of [...this.visits.values()].reverse())
      if (!visit.inCall()) visit.close(1001, 'The gateway is stopping.');
  }

  async close(): Promise<void> {
    this.closed = true;
    this.idleCheck.clear();
    // Newest first, so that a freed line is not handed to a visitor who is about to be sent away.
    for (const visit of [...this.visits.values()].reverse()) visit.close();
    await this.context.calls.close();
  }

  /** The longest idle goes first, and only while someone still waits for its line. */
  private endIdleLeases(): void {
    const now = this.context.clock.now();
    const idleMs = ({ blockingSince = now }: Visit): number => now - blockingSince;
    const isOverdue = (visit: Visit): boolean => idleMs(visit) >= visit.site.limits.idleLeaseSeconds * 1000;
    for (const visit of [...this.visits.values()].filter(isOverdue).sort((a, b) => idleMs(b) - idleMs(a))) {
      if (isOverdue(visit)) visit.close(closeCodes.idle, 'The line was unused while others waited.');
    }
  }
}
