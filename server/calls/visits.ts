import { isDeepStrictEqual } from 'node:util';
import type { Site } from '../../protocol/sites.js';
import { closeCodes } from '../../protocol/socket.js';
import { within } from '../util/clock.js';
import type { Call } from './call.js';
import { Visit, type Link, type VisitContext } from './visit.js';

/** How long a shutdown waits for the PBX to answer our BYEs. */
const byeMs = 3000;

/** Every open visit, and the sites that they belong to. */
export class Visits {
  private sites = new Map<string, Site>();
  private readonly visits = new Map<string, Visit>();
  /** Until their SIP has ended, which can be later than their visit. */
  private readonly calls = new Set<Call>();
  private readonly context: VisitContext;
  private closed = false;

  constructor(services: Omit<VisitContext, 'callStarted' | 'visitEnded'>) {
    this.context = {
      ...services,
      visitEnded: (visit) => this.visits.delete(visit.token),
      callStarted: (call) => {
        this.calls.add(call);
        void call.closed.then(() => this.calls.delete(call));
      },
    };
  }

  get counts(): { visits: number; calls: number } {
    return { visits: this.visits.size, calls: this.calls.size };
  }

  site(id: string): Site | undefined {
    return this.sites.get(id);
  }

  /** The visits of a site that has been deleted end, with their calls. */
  setSites(sites: Site[]): void {
    this.sites = new Map(sites.map((site) => [site.id, site]));
    for (const visit of this.visits.values()) {
      const site = this.sites.get(visit.site.id);
      if (!site) visit.close(undefined, closeCodes.unknownSite, 'There is no such site.');
      else if (!isDeepStrictEqual(site, visit.site)) visit.siteChanged(site);
    }
  }

  /** Resumes or starts a visit, or closes the link with the reason why not. */
  admit(
    link: Link,
    { siteId, address, token }: { siteId: string; address: string; token?: string },
  ): Visit | undefined {
    const site = this.sites.get(siteId);
    const known = this.visits.get(token ?? '');
    const neighbours = [...this.visits.values()].filter(
      (visit) => visit.site.id === siteId && visit.address === address,
    );
    if (this.closed) link.close(1001, 'The gateway is stopping.');
    else if (!site) link.close(closeCodes.unknownSite, 'There is no such site.');
    else if (known?.site.id === siteId) {
      known.resume(link);
      return known;
    } else if (neighbours.length >= site.limits.connectionsPerAddress) {
      link.close(closeCodes.tooManyConnections, 'This address has too many phones open.');
    } else {
      const visit = new Visit(site, address, this.context);
      this.visits.set(visit.token, visit);
      visit.open(link);
      return visit;
    }
    return undefined;
  }

  async close(): Promise<void> {
    this.closed = true;
    // Newest first, so that a freed line is not handed to a visitor who is about to be sent away.
    for (const visit of [...this.visits.values()].reverse()) visit.close();
    await within(this.context.clock, byeMs, Promise.all([...this.calls].map((call) => call.closed)));
  }
}
