import { EventEmitter } from 'node:events';
import { Timer } from '../util/clock.js';
import type { Pacer } from '../util/pacer.js';
import { SerialQueue } from '../util/queue.js';
import { capabilities, newToken } from './identity.js';
import type { Attempt } from './pbx.js';
import { parseNameAddress, parseUri } from './syntax/fields.js';
import { SipResponse } from './syntax/message.js';
import type { UserAgent } from './user-agent.js';

/**
 * ```
 * idle ──want──► registering ──2xx──► registered ──unwant──► idle
 *                     └──────► failed ◄────┘
 *            after the back-off, failed tries again if still wanted, and is otherwise idle
 * ```
 */
export type RegistrationState = 'idle' | 'registering' | 'registered' | 'failed';

const backOff = {
  outage: { firstMs: 2000, longestMs: 60_000 },
  // Slower, because PBXs ban an address that keeps sending a wrong password.
  refusal: { firstMs: 10_000, longestMs: 600_000 },
};

/** Keeps one account's Contact at its registrar (RFC 3261 §10.2). */
export class Registration extends EventEmitter<{ change: [] }> {
  state: RegistrationState = 'idle';
  /** Why the last attempt failed, until one succeeds. */
  failure?: string;
  private wanted = false;
  private abandoned = false;
  private failures = 0;
  /** The Contact that the registrar holds for us. */
  private bound?: string;
  private seconds: number;
  private cseq = 0;
  private readonly callId = newToken();
  private readonly from: string;
  private readonly queue = new SerialQueue();
  private readonly timer: Timer;

  constructor(
    private readonly agent: UserAgent,
    private readonly pacer: Pick<Pacer, 'turn'>,
  ) {
    super();
    this.seconds = agent.account.registerSeconds;
    this.from = agent.from();
    this.timer = new Timer(agent.context.clock);
  }

  /** Resolves when the registrar has been told, or could not be. */
  want(wanted: boolean): Promise<void> {
    this.wanted = wanted;
    if (wanted) this.abandoned = false;
    if (this.state !== 'failed') this.enter(wanted ? 'registering' : 'idle');
    return this.sync();
  }

  /** Registers again now, because the path to the PBX has changed. */
  renew(): void {
    if (this.wanted && (this.state === 'registered' || this.timer.pending))
      this.timer.set(0, () => void this.sync());
  }

  /** Stops without a word to the registrar, because another gateway has the account now. */
  abandon(): void {
    this.abandoned = true;
    this.wanted = false;
    this.bound = undefined;
    this.timer.clear();
  }

  async close(): Promise<void> {
    await this.want(false);
    this.timer.clear();
  }

  private sync(): Promise<void> {
    return this.queue.run(async () => {
      if (this.wanted || this.bound) await this.pacer.turn();
      if (this.wanted) await this.register();
      else if (this.bound) await this.unregister();
    });
  }

  private async register(): Promise<void> {
    this.timer.clear();
    const { response } = await this.agent.pbx.reach((attempt) => this.exchange(attempt, true));
    const granted = response.ok ? this.grantedSeconds(response) : 0;
    if (granted <= 0) return this.fail(response);
    this.failures = 0;
    this.failure = undefined;
    if (!this.wanted) return;
    // The jitter keeps accounts that started together from refreshing together.
    this.timer.set(granted * 1000 * (0.6 + 0.2 * Math.random()), () => void this.sync());
    this.enter('registered');
  }

  private async unregister(): Promise<void> {
    if (this.state !== 'failed') this.timer.clear();
    await this.agent.pbx.reach((attempt) => this.exchange(attempt, false));
    this.bound = undefined;
  }

  private async exchange(attempt: Attempt, binding: boolean): Promise<{ response: SipResponse }> {
    const { hop, abandoned, heard } = attempt;
    const { agent, from, callId } = this;
    const target = { method: 'REGISTER', uri: `sip:${agent.account.domain}` };
    let auth = agent.authenticator();
    /** A success, while Contacts that it has shown are being removed. It stands if that fails. */
    let granted: SipResponse | undefined;
    let leftBehind: string[] = [];
    for (let round = 0; ; round++) {
      const contact = await this.contact(attempt);
      if (!contact) return { response: granted ?? new SipResponse(503, 'no route to it') };
      const own = this.bound && (this.bound !== contact || !binding) ? [this.bound] : [];
      const stale = [...own, ...leftBehind].map((uri) => `<${uri}>;expires=0`);
      const headers = {
        ...capabilities,
        Contact: binding ? [`<${contact}>`, ...stale] : stale,
        Expires: `${binding ? this.seconds : 0}`,
        ...auth.headers(target),
      };
      const request = { ...target, hop, from, to: agent.addressOfRecord, callId, cseq: ++this.cseq, headers };
      const response = await agent.context.stack.request(request);
      heard(response);
      if (abandoned.aborted || round > 8) return { response: granted ?? response };
      if (auth.retryAfter(response)) continue;
      if (!binding) return { response };

      if (response.ok && !this.abandoned) this.bound = contact;
      if (granted) return { response: response.ok ? response : granted };
      const minimum = response.status === 423 ? Number(response.get('min-expires')) : 0;
      if (minimum > this.seconds) this.seconds = minimum;
      else if (!response.ok) return { response };
      // A response can be the first to show our address outside a NAT.
      else if (contact === (await this.contact(attempt))) {
        leftBehind = this.leftBehind(response);
        if (leftBehind.length === 0 || !this.wanted) return { response };
        granted = response;
      }
      auth = agent.authenticator();
    }
  }

  /**
   * The account's Contacts from a gateway that died, or from our own last address, to which the PBX would fork
   * until they expire. A trunk's are left, since it may be registered from several gateways at once.
   */
  private leftBehind(response: SipResponse): string[] {
    const { account, secret } = this.agent;
    const uris = response.list('contact').map((contact) => parseNameAddress(contact).uri);
    const ours = uris.filter((uri) => /^\S+$/.test(uri) && parseUri(uri)?.params.get('line') === secret);
    // A registrar that rewrites Contacts leaves us unable to tell which one is the live one.
    if (!ours.includes(this.bound ?? '') || (account.maxCalls > 1 && !account.menu)) return [];
    return ours.filter((uri) => uri !== this.bound);
  }

  private async contact({ hop }: Attempt): Promise<string | undefined> {
    const uri = await this.agent.contactUri(hop);
    return uri && `${uri};line=${this.agent.secret}`;
  }

  /** §10.2.4: the `expires` of our own Contact, among those of the account's other phones. */
  private grantedSeconds(response: SipResponse): number {
    const contacts = response.list('contact').map(parseNameAddress);
    const ours =
      contacts.find(({ uri }) => uri === this.bound) ??
      contacts.find(({ uri }) => parseUri(uri)?.params.get('line') === this.agent.secret) ??
      (contacts.length === 1 ? contacts[0] : undefined);
    const seconds = parseInt(ours?.params.get('expires') ?? response.get('expires') ?? '');
    return Number.isNaN(seconds) ? this.seconds : seconds;
  }

  private fail(response: SipResponse): void {
    const refused = [401, 403, 404, 407].includes(response.status);
    const { firstMs, longestMs } = refused ? backOff.refusal : backOff.outage;
    const askedMs = Math.min(parseInt(response.get('retry-after') ?? '') || 0, 3600) * 1000;
    const waitMs = Math.min(firstMs * 2 ** this.failures++, longestMs) * (0.75 + 0.5 * Math.random());
    this.timer.set(Math.max(waitMs, askedMs), () => (this.wanted ? void this.sync() : this.enter('idle')));

    const failure = this.describe(response);
    const { log, stack } = this.agent.context;
    // An engine that is not connected says so itself, and once.
    if (failure !== this.failure && stack.ready) log.warn(failure);
    this.failure = failure;
    this.enter('failed');
  }

  private describe({ status, reason, local, ok }: SipResponse): string {
    const { username } = this.agent.account;
    if (local) return `The PBX at ${this.agent.pbx.server} cannot be reached for ${username}: ${reason}.`;
    if (ok) return `The PBX granted ${username} no time (${status}).`;
    if ([401, 403, 407].includes(status)) return `The PBX refused the password for ${username} (${status}).`;
    if (status === 404) return `The PBX does not know ${username} (404).`;
    return `The PBX refused to register ${username} (${status} ${reason.slice(0, 80)}).`;
  }

  private enter(state: RegistrationState): void {
    if (state === this.state) return;
    this.state = state;
    this.emit('change');
  }
}
