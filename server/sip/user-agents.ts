import type { Account } from '../../protocol/accounts.js';
import type { IncomingInvite, IncomingRequest } from '../engine/sip-stack.js';
import { allowedMethods, capabilities, extensions } from './identity.js';
import { IncomingCall } from './incoming-call.js';
import type { Dns } from './locate.js';
import { Pbx } from './pbx.js';
import { sessionKey } from './session.js';
import { parseNameAddress, parseUri, parseValue } from './syntax/fields.js';
import { UserAgent, type SipContext } from './user-agent.js';

export interface UserAgentsOptions extends Omit<SipContext, 'sessions'> {
  dns: Dns;
  /** The same for an account after a restart, so that its new Contact replaces the old one. */
  secretFor(accountId: string): string;
}

/** Every account's user agent on one stack, and the requests that arrive for them outside a dialog. */
export class UserAgents {
  /** New calls get 503, on which a PBX tries its next route. A live call may still be replaced. */
  draining = false;
  private readonly context: SipContext;
  private readonly bySecret = new Map<string, UserAgent>();
  private readonly pbxs = new Map<string, { pbx: Pbx; agents: Set<UserAgent> }>();

  constructor(private readonly options: UserAgentsOptions) {
    this.context = { ...options, sessions: new Map() };
    options.stack.setMaxListeners(0);
    options.stack.on('invite', (invite) => this.receiveInvite(invite));
    options.stack.on('request', (request) => this.receiveRequest(request));
  }

  add(account: Account): UserAgent {
    const key = pbxKey(account);
    const entry = this.pbxs.get(key) ?? {
      pbx: new Pbx(account.proxy ?? account.domain, account.transport, this.options),
      agents: new Set(),
    };
    const agent = new UserAgent(account, this.options.secretFor(account.id), entry.pbx, this.context);
    this.pbxs.set(key, entry);
    entry.agents.add(agent);
    this.bySecret.set(agent.secret, agent);
    return agent;
  }

  remove(agent: UserAgent): void {
    const key = pbxKey(agent.account);
    const entry = this.pbxs.get(key);
    if (!entry?.agents.delete(agent)) return;
    if (this.bySecret.get(agent.secret) === agent) this.bySecret.delete(agent.secret);
    if (entry.agents.size > 0) return;
    entry.pbx.close();
    this.pbxs.delete(key);
  }

  /** A request is for an account if it names the unguessable Contact, or comes from that account's PBX. */
  private agentFor({ message, source }: IncomingRequest): UserAgent | undefined {
    const target = parseUri(message.uri);
    const bySecret = this.bySecret.get(target?.params.get('line') ?? '');
    if (bySecret) return bySecret;
    const to = parseUri(parseNameAddress(message.get('to') ?? '').uri);
    const agents = [...this.pbxs.values()].flatMap(({ pbx, agents }) =>
      pbx.isAt(source.address) ? [...agents] : [],
    );
    for (const uri of [target, to]) {
      // The newest first, since an account that has changed keeps its old agent until its calls end.
      const named = agents.filter(({ account }) => account.username === uri?.user).reverse();
      const agent = named.find(({ account }) => account.domain.split(':')[0] === to?.host) ?? named[0];
      if (agent) return agent;
    }
    return undefined;
  }

  private receiveInvite(invite: IncomingInvite): void {
    const unsupported = invite.message
      .list('require')
      .filter((tag) => !extensions.includes(tag.toLowerCase()));
    if (unsupported.length > 0)
      return invite.respond(420, { headers: { Unsupported: unsupported.join(', ') } });
    const replaces = invite.message.get('replaces');
    if (replaces) return this.receiveReplaces(invite, replaces);

    const agent = this.agentFor(invite);
    if (!agent) return invite.respond(404);
    if (this.draining) return invite.respond(503);
    if (agent.listenerCount('call') === 0) return invite.respond(480);
    const call = IncomingCall.screen(agent, invite);
    if (call) agent.emit('call', call);
  }

  /** RFC 3891 §3. Only the parties to a dialog, and those they tell, know its Call-ID and both its tags. */
  private receiveReplaces(invite: IncomingInvite, header: string): void {
    const { value, params } = parseValue(header);
    const session = this.context.sessions.get(
      sessionKey({
        callId: value,
        localTag: params.get('to-tag') ?? '',
        remoteTag: params.get('from-tag') ?? '',
      }),
    );
    if (!session) return invite.respond(481);
    if (params.has('early-only')) return invite.respond(486);
    const call = IncomingCall.screen(session.agent, invite);
    if (call && !session.emit('replaced', call)) call.refuse(603);
  }

  private receiveRequest(request: IncomingRequest): void {
    const { method } = request.message;
    // A PBX sends OPTIONS to see that a line is alive, and NOTIFY for message lamps and keep-alives.
    if (method === 'OPTIONS')
      request.respond(200, { headers: { ...capabilities, Accept: 'application/sdp' } });
    else if (method === 'NOTIFY') request.respond(200);
    else if (method === 'REFER') request.respond(403);
    else if (allowedMethods.split(', ').includes(method)) request.respond(481);
    else request.respond(405, { headers: { Allow: allowedMethods } });
  }
}

function pbxKey({ transport, proxy, domain }: Account): string {
  return `${transport} ${proxy ?? domain}`;
}
