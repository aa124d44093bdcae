import { EventEmitter } from 'node:events';
import type { Ending } from '../../protocol/call.js';
import type { CampaignProgress, ContactOutcome } from '../../protocol/campaigns.js';
import type { IceSettings } from '../calls/ice-servers.js';
import { byAdmin } from '../calls/live-calls.js';
import { claimTrunk } from '../calls/trunks.js';
import type { Ownership } from '../cluster/ownership.js';
import { kind, type Peers } from '../cluster/peers.js';
import type { Lines } from '../pool/lines.js';
import { isActive, type StoredCampaign } from '../store/dialer/campaign-rows.js';
import type { DialerStores } from '../store/dialer/stores.js';
import type { Changes } from '../util/changes.js';
import { Timer, within } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import { SerialQueue } from '../util/queue.js';
import type { Agent } from './agents/agent.js';
import { Phones } from './agents/phone-agent.js';
import { SignIns } from './agents/sign-ins.js';
import { ContactCall, type ContactCallServices } from './contact-call.js';
import { Runner } from './runner.js';
import { progressView, type Report } from './views.js';
import { Writes } from './writes.js';

const pollMs = 1000;
/** While no campaign runs. A dead gateway may still have had calls of a paused one. */
const idleRecoveryMs = 10_000;
const closeMs = 3000;
const shutdown: Ending = { state: 'error', cause: 'shutdown' };

const reportOn = kind<string, Report[]>('campaign-report');
const signedIn = kind<string>('agent-signed-in');

export interface DialerContext extends ContactCallServices {
  store: DialerStores;
  lines: Lines;
  ownership: Ownership;
  peers: Peers;
  changes: Changes;
  ice: IceSettings;
}

interface Events {
  outcome: [campaign: string, outcome: ContactOutcome | 'outage'];
  served: [campaign: string, { abandoned: boolean }];
}

/** Keeps a runner for each campaign that this gateway has a part in. What runs is whatever the store says. */
export class Dialer extends EventEmitter<Events> {
  readonly signIns: SignIns;
  private readonly runners = new Map<string, Runner>();
  private readonly phones: Phones;
  private readonly writes: Writes;
  private readonly reloads = new SerialQueue();
  private readonly poll: Timer;
  private recoveredAt = -Infinity;
  private failing = false;
  private closed = false;

  constructor(private readonly context: DialerContext) {
    super();
    const { clock, log, changes, peers } = context;
    this.poll = new Timer(clock);
    this.writes = new Writes({ clock, log, written: () => changes.mark('campaigns', 'do-not-call') });
    this.phones = new Phones(clock, () => this.agentsChanged([...this.runners.keys()]));
    this.signIns = new SignIns(context)
      .on('change', (campaign) => this.agentsChanged([campaign]))
      .on('signedIn', (link) => {
        peers.tell(signedIn, link.id);
        void this.reload();
      })
      .on('result', () => changes.mark('campaigns', 'do-not-call'));
    peers.on(signedIn, (link) => this.signIns.supersede(link));
    peers.on(reportOn, (id) => this.reportOn(id));
  }

  get reports(): Map<string, Report> {
    return new Map([...this.runners].map(([id, { report }]) => [id, report]));
  }

  /** Brings the runners into line with the store, now and from then on once a second. Never rejects. */
  reload(): Promise<void> {
    return this.reloads.run(async () => {
      if (this.closed) return;
      try {
        await this.sync();
        this.failing = false;
      } catch (error) {
        if (!this.failing) this.context.log.error(`The campaigns could not be read: ${messageOf(error)}`);
        this.failing = true;
      }
      if (!this.closed) this.poll.set(pollMs, () => void this.reload());
    });
  }

  async progress(id: string): Promise<CampaignProgress> {
    const { store, peers } = this.context;
    const elsewhere = await peers.askAll(reportOn, id);
    const campaign = await store.campaigns.get(id);
    const [counts, links] = await Promise.all([store.contacts.counts(campaign), store.agentLinks.all(id)]);
    return progressView(campaign, { counts, links, reports: [...elsewhere.flat(), ...this.reportOn(id)] });
  }

  /** Ends the calls that are left, and stores their outcomes. */
  async close(): Promise<void> {
    this.closed = true;
    this.poll.clear();
    const stopped = [...this.runners.values()].map((runner) => runner.close(shutdown));
    this.signIns.close();
    this.phones.keep([]);
    this.writes.close();
    const stored = Promise.all([...stopped, this.reload()]).then(() => this.writes.idle());
    await within(this.context.clock, closeMs, stored);
  }

  private reportOn(id: string): Report[] {
    const runner = this.runners.get(id);
    return runner ? [runner.report] : [];
  }

  private async sync(): Promise<void> {
    const { store, clock, changes } = this.context;
    if (this.runners.size > 0 || clock.now() - this.recoveredAt >= idleRecoveryMs) {
      if ((await store.attempts.recover(clock.now())) > 0) changes.mark('campaigns');
      this.recoveredAt = clock.now();
    }
    const known = [...new Set([...this.runners.keys(), ...this.signIns.campaigns])];
    const stored = new Map(
      (await store.campaigns.activeOr(known)).map((campaign) => [campaign.id, campaign]),
    );
    for (const [id, runner] of this.runners) {
      if (stored.get(id)?.createdAt !== runner.campaign.createdAt) this.drop(runner);
    }
    for (const id of this.signIns.campaigns)
      if (known.includes(id)) await this.signIns.review(id, stored.get(id));
    for (const campaign of stored.values()) await this.follow(campaign);
    this.phones.keep([...this.runners.values()].map(({ campaign }) => campaign));
  }

  private async follow(campaign: StoredCampaign): Promise<void> {
    const { ownership, calls, changes } = this.context;
    const { id } = campaign;
    const runs = isActive(campaign) && !calls.draining;
    const known = this.runners.get(id);
    const claim = runs && !known?.claim ? await ownership.claim(`campaign:${id}`) : undefined;
    if (this.closed || !(known || claim || this.signIns.of(id).length > 0)) return;
    const runner = known ?? this.open(campaign);
    if (runner.campaign.state !== campaign.state) changes.mark('campaigns');
    runner.update(campaign);
    if (claim) runner.own(claim);
    // An owner stays one until its last call has ended, since only it knows which phones are busy.
    if ((runs && runner.claim) || !runner.isIdle || this.signIns.of(id).length > 0) runner.review();
    else this.drop(runner);
  }

  private open(campaign: StoredCampaign): Runner {
    const { context, writes } = this;
    const { id } = campaign;
    const runner = new Runner(campaign, {
      ...{ ...context, writes },
      census: (pool) => context.lines.census(pool),
      claimTrunk: ({ pool, leaveLines }) => claimTrunk(context.lines, pool, { leave: leaveLines }),
      place: (placement) => new ContactCall(placement, context),
      agents: (runner) => this.agentsOf(runner),
      reload: () => this.reload(),
      changed: () => context.changes.mark('campaigns'),
      counted: (outcome) => this.emit('outcome', id, outcome),
      served: (served) => this.emit('served', id, served),
    });
    this.runners.set(id, runner);
    return runner;
  }

  private drop(runner: Runner): void {
    this.runners.delete(runner.campaign.id);
    void runner.close(byAdmin);
    void runner.claim?.release();
    this.context.changes.mark('campaigns');
  }

  private agentsOf({ campaign, claim }: Runner): Agent[] {
    if (campaign.mode === 'message' || this.closed) return [];
    return [...this.signIns.of(campaign.id), ...(claim ? this.phones.of(campaign) : [])];
  }

  private agentsChanged(campaigns: string[]): void {
    this.context.changes.mark('campaigns');
    // Not at once: the agent may be in the middle of being given a call.
    queueMicrotask(() => campaigns.forEach((id) => this.runners.get(id)?.review()));
  }
}
