import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { AgentResult, AgentView } from '../../../protocol/agent-socket.js';
import type { AgentLink } from '../../../protocol/agents.js';
import { closeCodes } from '../../../protocol/socket.js';
import { fingerprint, newSecret, sameText } from '../../admin/passwords.js';
import type { IceSettings } from '../../calls/ice-servers.js';
import type { Hello } from '../../calls/visits.js';
import type { StoredCampaign } from '../../store/dialer/campaign-rows.js';
import type { DialerStores } from '../../store/dialer/stores.js';
import type { Clock } from '../../util/clock.js';
import type { Log } from '../../util/log.js';
import { shownState } from '../views.js';
import type { Caller } from './agent.js';
import { BrowserAgent, type AgentSocket } from './browser-agent.js';

const refused = 'This link is wrong, or has been revoked.';
const stopping = 'The gateway is stopping.';

export interface SignInContext {
  store: DialerStores;
  calls: { readonly draining: boolean };
  clock: Clock;
  log: Log;
  ice: IceSettings;
}

interface Events {
  /** An agent has come or gone, or their state has changed. */
  change: [campaign: string];
  signedIn: [AgentLink];
  result: [];
}

const forAgent = (campaign: StoredCampaign): AgentView['campaign'] => ({
  name: campaign.name,
  state: shownState(campaign),
  results: campaign.results,
});

/** The agents' links, and the people who are signed in with them on this gateway. */
export class SignIns extends EventEmitter<Events> {
  private readonly agents = new Map<string, BrowserAgent>();
  private closed = false;

  constructor(private readonly context: SignInContext) {
    super();
  }

  get campaigns(): string[] {
    return [...new Set([...this.agents.values()].map(({ link }) => link.campaign))];
  }

  of(campaign: string): BrowserAgent[] {
    return [...this.agents.values()].filter(({ link }) => link.campaign === campaign);
  }

  async addLink(campaign: string, name: string): Promise<AgentLink & { secret: string }> {
    const link = {
      id: randomUUID(),
      campaign,
      name,
      createdAt: new Date(this.context.clock.now()).toISOString(),
    };
    const secret = `${link.id}.${newSecret()}`;
    await this.context.store.agentLinks.add({ ...link, hash: fingerprint(secret) });
    return { ...link, secret };
  }

  /** Signs an agent in, or closes the socket with the reason why not. */
  async admit(socket: AgentSocket, { siteToken: secret = '', resume }: Hello): Promise<BrowserAgent | void> {
    const { store, calls } = this.context;
    const [, id] = /^([\da-f-]{36})\./.exec(secret) ?? [];
    const stored = id && (await store.agentLinks.find(id));
    if (!stored || !sameText(stored.hash, fingerprint(secret)))
      return socket.close(closeCodes.tokenRefused, refused);
    const { hash, ...link } = stored;
    const campaign = forAgent(await store.campaigns.get(link.campaign));
    let agent = this.agents.get(link.id);
    if (this.closed || (calls.draining && !agent)) return socket.close(1001, stopping);
    if (!agent) {
      agent = new BrowserAgent(link, campaign, {
        ...this.context,
        saveResult: (caller, result) => this.saveResult(caller, result),
        left: (gone) => {
          if (this.agents.get(link.id) === gone) this.agents.delete(link.id);
          this.emit('change', link.campaign);
        },
      });
      agent.on('change', () => this.emit('change', link.campaign));
      this.agents.set(link.id, agent);
    }
    agent.connect(socket, resume);
    this.emit('signedIn', link);
    return agent;
  }

  /** The link has been opened on another gateway. */
  supersede(id: string): void {
    this.agents.get(id)?.signOut(closeCodes.replaced, 'This link has been opened elsewhere.');
  }

  /** Passes on what has changed in the store, where a link may have been revoked by any gateway. */
  async review(id: string, campaign: StoredCampaign | undefined): Promise<void> {
    const agents = this.of(id);
    const links = new Set((await this.context.store.agentLinks.all(id)).map((link) => link.id));
    for (const agent of agents) {
      const isIdle = ['ready', 'paused', 'offline'].includes(agent.state);
      if (!campaign || !links.has(agent.id)) agent.signOut(closeCodes.tokenRefused, refused);
      else if (this.context.calls.draining && isIdle) agent.signOut(1001, stopping);
      else agent.campaignChanged(forAgent(campaign));
    }
  }

  close(): void {
    this.closed = true;
    for (const agent of [...this.agents.values()]) agent.signOut(1001, stopping);
  }

  private async saveResult(caller: Caller, result: AgentResult): Promise<string | undefined> {
    const { store, clock } = this.context;
    if (result.doNotCall) await store.doNotCall.add([caller.number], 'agent', clock.now());
    const saved = await store.contacts.saveResult(caller, result);
    this.emit('result');
    return saved ? undefined : 'The contact has been called again since.';
  }
}
