import { randomBytes, randomUUID } from 'node:crypto';
import type { Ending } from '../../protocol/call.js';
import type { LineView, ServerMessage } from '../../protocol/phone.js';
import type { Lease } from '../../protocol/pools.js';
import type { Site } from '../../protocol/sites.js';
import { closeCodes, graceMs } from '../../protocol/socket.js';
import { parseTarget } from '../../protocol/targets.js';
import type { MediaServer } from '../engine/media-server.js';
import type { Line } from '../pool/line.js';
import type { Lines } from '../pool/lines.js';
import { Tenancy, type Tenant } from '../pool/tenancy.js';
import type { IncomingCall } from '../sip/incoming-call.js';
import { stillHolds } from '../sites/token.js';
import { Timer } from '../util/clock.js';
import { Desk, type DeskContext, type DeskMessage, type DeskOwner, type Visitor } from './desk.js';
import { iceServers, turnLifetimeMs, type IceSettings } from './ice-servers.js';

const noLineNeeded: LineView = { state: 'ready', line: { number: '' } };

/** The way to one browser. */
export interface Link {
  /** Has the audio path that the browser has prepared, if any. */
  readonly media?: MediaServer;
  send(message: ServerMessage): void;
  close(code: number, reason: string): void;
}

export interface VisitContext extends DeskContext {
  lines: Lines;
  ice: IceSettings;
  visitEnded(visit: Visit): void;
}

export interface Arrival extends Visitor {
  /** Whether this phone can answer a call. */
  incoming: boolean;
  /** The token of this tab's last visit. */
  previous?: string;
  /** The one that it will call. */
  destination?: string;
}

/** One browser tab's stay: its line, and its call, which outlives the link for a grace time. */
export class Visit implements Tenant, DeskOwner {
  readonly id = randomUUID();
  readonly token = randomBytes(24).toString('base64url');
  private readonly desk: Desk;
  private link?: Link;
  private tenancy: Tenancy;
  /** It has come to call a menu, and has neither a line nor a place in the queue. */
  private lineless = false;
  private leaving = false;
  private closed = false;
  private readonly grace: Timer;
  private readonly turnRenewal: Timer;

  constructor(
    public site: Site,
    readonly visitor: Arrival,
    private readonly context: VisitContext,
  ) {
    this.grace = new Timer(context.clock);
    this.turnRenewal = new Timer(context.clock);
    const media = { openSession: () => (this.link?.media ?? context.media).openSession() };
    this.desk = new Desk(this, { ...context, media });
    this.tenancy = new Tenancy(context.lines, site.pool, this);
  }

  get line(): Line | undefined {
    return this.tenancy.line;
  }

  get account(): string | undefined {
    return this.visitor.grant.account;
  }

  get names(): string[] {
    const { previous, grant } = this.visitor;
    return [this.token, previous ?? [], grant.sub ? `${this.site.id} ${grant.sub}` : []].flat();
  }

  get lease(): Lease | undefined {
    const { held } = this.tenancy;
    if (!held) return undefined;
    const { id: accountId, username, pool } = held.line.account;
    const { address, origin, grant } = this.visitor;
    const since = new Date(held.since).toISOString();
    return {
      id: this.id,
      site: this.site.id,
      pool,
      accountId,
      username,
      address,
      origin,
      user: grant.sub,
      since,
      inCall: this.inCall(),
    };
  }

  /** Since when its line has lain unused, if another visitor waits for it. */
  get blockingSince(): number | undefined {
    return this.inCall() ? undefined : this.tenancy.blockingSince;
  }

  inCall(): boolean {
    return this.desk.call !== undefined;
  }

  open(link: Link): void {
    this.greet(link, false);
    this.claimLine();
  }

  /** The link that it replaces may look alive, as it does after a change of network. */
  resume(link: Link): void {
    const { call } = this.desk;
    this.link?.close(closeCodes.replaced, 'Another connection has resumed this visit.');
    this.link = undefined;
    call?.browser.suspend();
    this.greet(link, call !== undefined);
    this.lineChanged(this.lineless ? noLineNeeded : this.tenancy.view);
    call?.browser.expect();
    if (call) this.send({ type: 'call', call: call.view });
  }

  linkClosed(link: Link): void {
    if (link !== this.link) return;
    this.link = undefined;
    if (!this.desk.call) return this.close();
    this.desk.call.browser.suspend();
    this.waitForReturn();
  }

  receive(message: DeskMessage | { type: 'leaving' }): void {
    if (this.closed) return;
    if (message.type === 'leaving') {
      this.leaving = true;
      if (this.inCall()) this.waitForReturn();
    } else if (!this.desk.obey(message)) {
      this.send({
        type: 'error',
        code: 'bad-state',
        message: `"${message.type}" does not fit the call's state.`,
      });
    }
  }

  readonly send = (message: ServerMessage): void => this.link?.send(message);

  /** A new pool, or a new rule on tokens, applies once there is no call. */
  siteChanged(site: Site): void {
    this.site = site;
    this.sendSite();
    this.review();
  }

  lineChanged(line: LineView): void {
    if (line.state === 'ready') this.sendIceServers();
    else this.turnRenewal.clear();
    this.send({ type: 'line', line });
  }

  incoming(incoming: IncomingCall): void {
    const { line } = this;
    if (line && this.visitor.incoming && this.site.features.incoming) this.desk.ring(line, incoming);
    else incoming.refuse(480);
  }

  callEnded(): void {
    this.tenancy.noteCall();
    if (this.link && !this.leaving && !this.context.calls.draining) this.review();
    else this.close();
  }

  close(
    code = 1001,
    reason = 'The visit is over.',
    ending: Ending = { state: 'error', cause: 'shutdown' },
  ): void {
    if (this.closed) return;
    this.closed = true;
    this.desk.close(ending);
    this.grace.clear();
    this.turnRenewal.clear();
    this.tenancy.close();
    this.link?.close(code, reason);
    this.context.visitEnded(this);
  }

  private greet(link: Link, resumed: boolean): void {
    this.link = link;
    this.leaving = false;
    this.grace.clear();
    this.send({ type: 'welcome', token: this.token, resumed, prepares: true });
    this.sendSite();
  }

  /** A menu takes keys even where the site keeps them from the PBX. */
  private sendSite(): void {
    const { name, features } = this.site;
    this.send({ type: 'site', name, features: { ...features, dtmf: features.dtmf || this.isForMenu } });
  }

  private get isForMenu(): boolean {
    const { destination = '', grant } = this.visitor;
    const { destinations } = this.site;
    const target = Object.hasOwn(destinations, destination) ? destinations[destination] : undefined;
    return grant.menu !== undefined || parseTarget(target ?? '')?.kind === 'menu';
  }

  private claimLine(): void {
    this.lineless = this.isForMenu;
    if (this.lineless) this.lineChanged(noLineNeeded);
    else if (!this.tenancy.open()) this.close(closeCodes.queueFull, 'Too many visitors are waiting.');
  }

  private review(): void {
    if (this.inCall() || this.closed) return;
    if (!stillHolds(this.visitor.grant, this.site))
      return this.close(closeCodes.tokenRefused, 'This site needs a new token.');
    if (this.site.pool === this.tenancy.poolId && this.lineless === this.isForMenu)
      return this.tenancy.review();
    this.tenancy.close();
    this.tenancy = new Tenancy(this.context.lines, this.site.pool, this);
    this.claimLine();
  }

  private sendIceServers(): void {
    const { ice, clock } = this.context;
    this.send({ type: 'ice-servers', iceServers: iceServers(ice, clock.now()) });
    if (ice.turnUrls.length > 0) this.turnRenewal.set(turnLifetimeMs / 2, () => this.sendIceServers());
  }

  private waitForReturn(): void {
    if (this.grace.pending) return;
    this.grace.set(this.leaving ? graceMs.left : graceMs.dropped, () => {
      const state = this.desk.call?.answeredAt === undefined ? 'cancelled' : 'completed';
      this.close(undefined, undefined, { state, cause: 'browser-gone' });
    });
  }
}
