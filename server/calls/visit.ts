import { randomBytes, randomUUID } from 'node:crypto';
import type { CallView, Ending } from '../../protocol/call.js';
import { normaliseNumber } from '../../protocol/numbers.js';
import type { ClientMessage, LineView, MediaOffer, ServerMessage } from '../../protocol/phone.js';
import type { Site } from '../../protocol/sites.js';
import { closeCodes, graceMs } from '../../protocol/socket.js';
import type { Line } from '../pool/line.js';
import type { Lines } from '../pool/lines.js';
import { Tenancy, type Tenant } from '../pool/tenancy.js';
import type { IncomingCall } from '../sip/incoming-call.js';
import { Gate, type Permit } from '../sites/gate.js';
import type { Ledger } from '../sites/ledger.js';
import { Timer } from '../util/clock.js';
import { AudioTest } from './audio-test.js';
import { Call, type CallServices } from './call.js';
import { Controls } from './controls.js';
import type { Entry, History } from './history.js';
import { iceServers, turnLifetimeMs, type IceSettings } from './ice-servers.js';

/** The way to one browser. */
export interface Link {
  send(message: ServerMessage): void;
  close(code: number, reason: string): void;
}

export interface VisitContext extends CallServices {
  lines: Lines;
  ledger: Ledger;
  history: History;
  ice: IceSettings;
  callStarted(call: Call): void;
  visitEnded(visit: Visit): void;
}

/** One browser tab's stay: its line, and its call, which outlives the link for a grace time. */
export class Visit implements Tenant {
  readonly token = randomBytes(24).toString('base64url');
  private link?: Link;
  private tenancy: Tenancy;
  private live?: { controls: Controls; entry: Entry };
  private audioTest?: AudioTest;
  private leaving = false;
  private closed = false;
  private readonly grace: Timer;
  private readonly turnRenewal: Timer;

  constructor(
    public site: Site,
    readonly address: string,
    private readonly context: VisitContext,
  ) {
    this.grace = new Timer(context.clock);
    this.turnRenewal = new Timer(context.clock);
    this.tenancy = new Tenancy(context.lines.pool(site.pool), this);
  }

  inCall(): boolean {
    return this.live !== undefined;
  }

  open(link: Link): void {
    this.greet(link, false);
    this.claimLine();
  }

  /** The link that it replaces may look alive, as it does after a change of network. */
  resume(link: Link): void {
    const call = this.live?.controls.call;
    this.link?.close(closeCodes.replaced, 'Another connection has resumed this visit.');
    this.link = undefined;
    call?.browser.suspend();
    this.greet(link, call !== undefined);
    this.lineChanged(this.tenancy.view);
    call?.browser.expect();
    if (call) this.send({ type: 'call', call: call.view });
  }

  linkClosed(link: Link): void {
    if (link !== this.link) return;
    this.link = undefined;
    if (!this.live) return this.close();
    this.live.controls.call.browser.suspend();
    this.waitForReturn();
  }

  receive(message: Exclude<ClientMessage, { type: 'hello' | 'ping' }>): void {
    if (this.closed || this.obey(message)) return;
    this.send({
      type: 'error',
      code: 'bad-state',
      message: `"${message.type}" does not fit the call's state.`,
    });
  }

  /** A new pool is turned to when there is no call. */
  siteChanged(site: Site): void {
    this.site = site;
    this.send({ type: 'site', name: site.name, features: site.features });
    this.reviewLine();
  }

  lineChanged(line: LineView): void {
    if (line.state === 'ready') this.sendIceServers();
    else this.turnRenewal.clear();
    this.send({ type: 'line', line });
  }

  incoming(incoming: IncomingCall): void {
    const { line } = this.tenancy;
    if (!line || !this.site.features.incoming) return incoming.refuse(480);
    if (this.live) return incoming.refuse(486);
    this.startCall(line, incoming);
    void incoming.ring();
  }

  close(
    ending: Ending = { state: 'error', cause: 'shutdown' },
    code = 1001,
    reason = 'The visit is over.',
  ): void {
    if (this.closed) return;
    this.closed = true;
    this.live?.controls.call.end(ending);
    this.audioTest?.close();
    this.grace.clear();
    this.turnRenewal.clear();
    this.tenancy.close();
    this.link?.close(code, reason);
    this.context.visitEnded(this);
  }

  private obey(message: Parameters<Visit['receive']>[0]): boolean {
    const { live } = this;
    switch (message.type) {
      case 'leaving':
        this.leaving = true;
        if (live) this.waitForReturn();
        return true;
      case 'call':
        if (!live) this.dial(message.number, message.offer);
        return !live;
      case 'quality':
        live?.entry.addQuality(message.quality);
        return true;
      case 'audio-test':
        return !live && this.testAudio(message.offer);
      case 'audio-test-end':
        this.audioTest?.close();
        return true;
      default:
        // Both sides may hang up at once.
        return live ? live.controls.press(message) : message.type === 'hang-up';
    }
  }

  private readonly send = (message: ServerMessage): void => this.link?.send(message);

  private greet(link: Link, resumed: boolean): void {
    this.link = link;
    this.leaving = false;
    this.grace.clear();
    this.send({ type: 'welcome', token: this.token, resumed });
    this.send({ type: 'site', name: this.site.name, features: this.site.features });
  }

  private claimLine(): void {
    if (!this.tenancy.open()) this.close(undefined, closeCodes.queueFull, 'Too many visitors are waiting.');
  }

  private reviewLine(): void {
    if (this.live || this.closed) return;
    const pool = this.context.lines.pool(this.site.pool);
    if (pool === this.tenancy.pool) return this.tenancy.review();
    this.tenancy.close();
    this.tenancy = new Tenancy(pool, this);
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
      const answered = this.live?.controls.call.answeredAt !== undefined;
      this.close({ state: answered ? 'completed' : 'cancelled', cause: 'browser-gone' });
    });
  }

  private gateFor({ account }: Line): Gate {
    const practiceNumbers = account.practice?.map(({ number }) => number) ?? [];
    return new Gate({
      site: () => this.site,
      address: this.address,
      ledger: this.context.ledger,
      practiceNumbers,
    });
  }

  private dial(text: string, offer: MediaOffer): void {
    const { line } = this.tenancy;
    const permit: Permit | Ending = line
      ? this.gateFor(line).admit(text)
      : { state: 'unavailable', cause: 'no-line' };
    if (line && 'ticket' in permit) return this.startCall(line, permit).connect(offer);
    const peer = { number: normaliseNumber(text) ?? '' };
    const refused: CallView = {
      id: randomUUID(),
      direction: 'out',
      peer,
      state: 'error',
      ...('state' in permit && permit),
    };
    this.context.history.open(refused, { site: this.site.id, line: line?.account.username ?? '' });
    this.send({ type: 'call', call: refused });
  }

  private startCall(line: Line, origin: Permit | IncomingCall): Call {
    const { context, send } = this;
    const call = new Call(origin, { ...context, agent: line.agent, gate: this.gateFor(line), send });
    const entry = context.history.open(call.view, { site: this.site.id, line: line.account.username });
    this.audioTest?.close();
    this.live = { controls: new Controls(call, 'ticket' in origin ? undefined : origin), entry };
    context.callStarted(call);
    call.on('change', () => {
      const { view } = call;
      entry.update(view);
      send({ type: 'call', call: view });
      if (!call.ending) return;
      this.live = undefined;
      if (this.link && !this.leaving) this.reviewLine();
      else this.close();
    });
    send({ type: 'call', call: call.view });
    return call;
  }

  private testAudio(offer: MediaOffer): boolean {
    const codec = this.tenancy.line?.account.codec;
    if (codec)
      this.audioTest = new AudioTest(offer, { ...this.context, codec, send: this.send }, this.audioTest);
    return codec !== undefined;
  }
}
