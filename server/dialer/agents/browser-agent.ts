import { randomBytes } from 'node:crypto';
import type { AgentCommand, AgentNews, AgentResult, AgentView } from '../../../protocol/agent-socket.js';
import type { AgentLink } from '../../../protocol/agents.js';
import type { ClientMessage, ServerMessage } from '../../../protocol/phone.js';
import { closeCodes, graceMs } from '../../../protocol/socket.js';
import { iceServers, turnLifetimeMs, type IceSettings } from '../../calls/ice-servers.js';
import type { Leg } from '../../calls/leg.js';
import { Timer, type Clock } from '../../util/clock.js';
import { messageOf } from '../../util/errors.js';
import type { Log } from '../../util/log.js';
import { SerialQueue } from '../../util/queue.js';
import { AgentLeg } from './agent-leg.js';
import { Agent, type Caller } from './agent.js';

/** How many calls back a result may still be recorded. */
const rememberedCalls = 20;
const features = { transfer: false, forward: false, incoming: true, dtmf: true };

export interface AgentSocket {
  send(message: ServerMessage | AgentNews): void;
  close(code: number, reason: string): void;
}

export interface BrowserAgentContext {
  clock: Clock;
  log: Log;
  ice: IceSettings;
  /** Gives why it was refused, if it was. */
  saveResult(caller: Caller, result: AgentResult): Promise<string | undefined>;
  left(agent: BrowserAgent): void;
}

/** A person who is signed in with an agent's link. They outlive their socket for a grace time. */
export class BrowserAgent extends Agent {
  readonly kind = 'browser';
  readonly id: string;
  readonly name: string;
  private socket?: AgentSocket;
  private token?: string;
  private wantsCalls = false;
  private leg?: AgentLeg;
  /** Newest first. */
  private recent: { caller: Caller; saved?: AgentResult }[] = [];
  private readonly saving = new SerialQueue();
  private readonly grace: Timer;
  private readonly turnRenewal: Timer;

  constructor(
    readonly link: AgentLink,
    private campaign: AgentView['campaign'],
    private readonly context: BrowserAgentContext,
  ) {
    super(context.clock);
    this.id = link.id;
    this.name = link.name;
    this.grace = new Timer(context.clock);
    this.turnRenewal = new Timer(context.clock);
    this.on('change', () => this.send({ type: 'agent', agent: this.view }));
  }

  /** A contact may be called for an agent who is ready, so their socket is watched as closely as a call's. */
  inCall(): boolean {
    return this.wantsCalls || this.liveLeg !== undefined;
  }

  /** A live call goes over to the new socket. Another tab starts paused, as it has no microphone open yet. */
  connect(socket: AgentSocket, resume: string | undefined): void {
    const leg = this.liveLeg;
    this.socket?.close(closeCodes.replaced, 'This link has been opened elsewhere.');
    this.socket = undefined;
    leg?.browser.suspend();
    this.socket = socket;
    this.grace.clear();
    if (!this.token || resume !== this.token) {
      this.token = randomBytes(24).toString('base64url');
      this.wantsCalls = false;
    }
    this.send({ type: 'welcome', token: this.token, resumed: leg !== undefined });
    this.send({ type: 'site', name: this.campaign.name, features });
    this.sendIceServers();
    this.send({ type: 'line', line: { state: 'ready', line: { number: '', name: this.name } } });
    this.changed();
    leg?.browser.expect();
    leg?.show();
  }

  linkClosed(socket: AgentSocket): void {
    if (socket !== this.socket) return;
    this.socket = undefined;
    this.turnRenewal.clear();
    if (this.liveLeg?.isAnswered) this.liveLeg.browser.suspend();
    else this.liveLeg?.lose('browser-gone');
    if (!this.grace.pending) this.waitForReturn(graceMs.dropped);
    this.changed();
  }

  receive(message: ClientMessage | AgentCommand): void {
    switch (message.type) {
      case 'agent-ready':
      case 'agent-pause':
        this.wantsCalls = message.type === 'agent-ready';
        return this.wantsCalls ? this.endRest() : this.changed();
      case 'agent-result':
        return void this.saving.run(() => this.record(message));
      case 'leaving':
        this.wantsCalls = false;
        this.waitForReturn(graceMs.left);
        return this.changed();
      case 'quality':
        return;
      default: {
        // Both sides may hang up at once.
        if (this.liveLeg?.press(message) ?? message.type === 'hang-up') return;
        const text = `"${message.type}" is not open to an agent now.`;
        this.send({ type: 'error', code: 'bad-state', message: text });
      }
    }
  }

  campaignChanged(campaign: AgentView['campaign']): void {
    if (JSON.stringify(campaign) === JSON.stringify(this.campaign)) return;
    this.campaign = campaign;
    this.changed();
  }

  /** Ends their call too. */
  signOut(code: number, reason: string): void {
    const { socket } = this;
    this.liveLeg?.lose(code === closeCodes.tokenRefused ? 'ended-by-admin' : 'browser-gone');
    this.socket = undefined;
    socket?.close(code, reason);
    this.grace.clear();
    this.turnRenewal.clear();
    this.close();
    this.context.left(this);
  }

  protected get standing(): 'offline' | 'paused' | 'ready' {
    if (!this.socket) return 'offline';
    return this.wantsCalls ? 'ready' : 'paused';
  }

  protected legFor(caller: Caller): Leg {
    const { callId, number, note, party } = caller;
    this.recent = [{ caller }, ...this.recent.slice(0, rememberedCalls - 1)];
    this.leg = new AgentLeg({
      ...this.context,
      callId,
      contact: { number, name: note || undefined },
      codec: party.agent.account.codec,
      send: (message) => this.send(message),
    });
    // Whatever broke their audio would break the next contact's call too.
    return this.leg.once('ended', ({ state }) => state === 'error' && this.missed());
  }

  protected missed(): void {
    this.wantsCalls = false;
    this.changed();
  }

  private get liveLeg(): AgentLeg | undefined {
    return this.leg?.signal.aborted ? undefined : this.leg;
  }

  private get view(): AgentView {
    const { name, campaign, state, wantsCalls } = this;
    const [last] = this.recent;
    return {
      ...{ name, campaign, state, wantsCalls },
      wrapUpMs: state === 'wrap-up' ? Math.max(0, this.freeAt - this.clock.now()) : undefined,
      contact: last && {
        callId: last.caller.callId,
        number: last.caller.number,
        note: last.caller.note,
        saved: last.saved,
      },
    };
  }

  private async record({
    callId,
    result,
    comment,
    doNotCall,
  }: AgentResult & { callId: string }): Promise<void> {
    const refuse = (message: string): void => this.send({ type: 'agent-error', message });
    const call = this.recent.find(({ caller }) => caller.callId === callId);
    if (!call) return refuse('That call is not one of your last calls.');
    if (result && !this.campaign.results.includes(result))
      return refuse("That is not one of the campaign's results.");
    // Only an admin takes a number off the list.
    const given = { result, comment, doNotCall: call.saved?.doNotCall || doNotCall };
    const refusal = await this.context.saveResult(call.caller, given).catch((error: unknown) => {
      this.context.log.error(`An agent's result was not saved: ${messageOf(error)}`);
      return 'The result could not be saved. Try again.';
    });
    if (refusal) return refuse(refusal);
    call.saved = given;
    this.changed();
  }

  private send(message: ServerMessage | AgentNews): void {
    this.socket?.send(message);
  }

  private sendIceServers(): void {
    const { ice, clock } = this.context;
    this.send({ type: 'ice-servers', iceServers: iceServers(ice, clock.now()) });
    if (ice.turnUrls.length > 0) this.turnRenewal.set(turnLifetimeMs / 2, () => this.sendIceServers());
  }

  private waitForReturn(ms: number): void {
    this.grace.set(ms, () => this.signOut(1001, 'The page has gone.'));
  }
}
