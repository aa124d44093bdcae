import type { AgentCommand } from '../../../protocol/agent-socket.js';
import type { ClientMessage, ServerMessage } from '../../../protocol/phone.js';
import { closeCodes } from '../../../protocol/socket.js';
import type { Link, OfflineReason } from '../snapshot.js';
import { Timer } from '../timer.js';
import { Dialler, retryDelayMs } from './dialler.js';

/** After `doubtMs` with no answer a second socket is tried, and after `deadMs` the first is given up. */
const paces = {
  call: { pingMs: 500, doubtMs: 700, deadMs: 4000 },
  idle: { pingMs: 20_000, doubtMs: 4000, deadMs: 8000 },
};
const offlineAfterMs = 30_000;
const refusedRetryMs = 10_000;

const refusals: Partial<Record<number, { reason: OfflineReason; retry: boolean }>> = {
  [closeCodes.replaced]: { reason: 'replaced', retry: false },
  [closeCodes.unknownSite]: { reason: 'unknown-site', retry: false },
  [closeCodes.queueFull]: { reason: 'queue-full', retry: true },
  [closeCodes.tooManyConnections]: { reason: 'too-many', retry: true },
  [closeCodes.idle]: { reason: 'idle', retry: false },
  [closeCodes.endedByAdmin]: { reason: 'ended-by-admin', retry: false },
  [closeCodes.tokenRefused]: { reason: 'token-refused', retry: false },
};

export interface ConnectionOptions {
  socketUrl: string;
  probeUrl: string;
  /** What each `hello` says of this phone. */
  introduce?(): { siteToken?: string; incoming?: boolean; destination?: string };
  changed(link: Link): void;
  received(message: ServerMessage): void;
}

/**
 * Keeps a WebSocket to the gateway, and resumes the same visit on each new one.
 *
 * A socket whose network has gone stays "open" for minutes, so pings watch it. A late answer alone does
 * not close it, since that would cut the call's audio: it is replaced only if a new one opens first.
 */
export class Connection {
  /** Takes over the visit. Kept in memory only: see Handover. */
  token?: string;
  private socket?: WebSocket;
  private welcomed = false;
  private inCall = false;
  private lostAt = 0;
  /** Sockets in a row that opened but did not last. */
  private shortLived = 0;
  /** Each `hello` with no `welcome` may yet arrive, from a socket we gave up, and replace its successor. */
  private strayHellos = 0;
  private readonly dialler: Dialler;
  private readonly pingTimer = new Timer();
  private readonly doubt = new Timer();
  private readonly death = new Timer();

  constructor(private readonly options: ConnectionOptions) {
    this.dialler = new Dialler({
      ...options,
      isUrgent: () => this.inCall,
      opened: (socket) => this.adopt(socket),
      failed: () => this.reportOutage(),
    });
  }

  open(token?: string, early?: WebSocket): void {
    this.close();
    this.token = token;
    this.lostAt = Date.now();
    this.options.changed({ state: token ? 'reconnecting' : 'connecting' });
    this.dialler.start(0, early);
  }

  close(): void {
    this.dialler.stop();
    this.drop();
  }

  /** False if the message could not even be sent. */
  send(message: ClientMessage | AgentCommand): boolean {
    return this.welcomed && this.write(message);
  }

  setInCall(inCall: boolean): void {
    if (inCall === this.inCall) return;
    this.inCall = inCall;
    if (this.welcomed) this.startPinging();
  }

  /** Finds out now, instead of at the next ping or retry, whether the gateway can be reached. */
  check(): void {
    if (this.welcomed) this.ping();
    else if (this.dialler.busy) this.dialler.start();
  }

  private get pace() {
    return this.inCall ? paces.call : paces.idle;
  }

  private write(message: ClientMessage | AgentCommand): boolean {
    if (this.socket?.readyState !== WebSocket.OPEN) return false;
    this.socket.send(JSON.stringify(message));
    return true;
  }

  private adopt(socket: WebSocket): void {
    const replacing = this.welcomed;
    this.drop();
    this.socket = socket;
    socket.onmessage = (event: MessageEvent<string>) => this.receive(JSON.parse(event.data) as ServerMessage);
    socket.onclose = (event) => this.lose(event.code);
    this.write({ type: 'hello', resume: this.token, ...this.options.introduce?.() });
    this.strayHellos++;
    this.death.set(this.pace.deadMs, () => this.lose());
    if (replacing) this.options.changed({ state: 'reconnecting' });
  }

  private receive(message: ServerMessage): void {
    this.doubt.clear();
    this.death.clear();
    this.dialler.stop();
    if (message.type === 'pong') this.shortLived = 0;
    if (message.type === 'welcome') {
      this.token = message.token;
      this.welcomed = true;
      this.strayHellos--;
      this.startPinging();
      this.options.changed({ state: 'open' });
    }
    this.options.received(message);
  }

  private startPinging(): void {
    this.pingTimer.every(this.pace.pingMs, () => this.ping());
  }

  private ping(): void {
    if (this.death.pending) return;
    this.write({ type: 'ping' });
    this.doubt.set(this.pace.doubtMs, () => this.dialler.start());
    this.death.set(this.pace.deadMs, () => this.lose());
  }

  private lose(code = 0): void {
    if (this.welcomed) this.lostAt = Date.now();
    this.drop();
    const byOurselves = code === closeCodes.replaced && this.strayHellos > 0;
    if (byOurselves) this.strayHellos--;
    const refusal = byOurselves ? undefined : refusals[code];
    if (refusal) {
      if (refusal.retry) this.dialler.start(refusedRetryMs);
      else this.dialler.stop();
      return this.options.changed({ state: 'offline', reason: refusal.reason });
    }
    const earlier = this.shortLived++;
    const delayMs = earlier === 0 ? 0 : retryDelayMs(this.inCall ? 0 : earlier);
    if (!this.dialler.busy) this.dialler.start(delayMs);
    this.reportOutage();
  }

  private reportOutage(): void {
    if (this.socket) return;
    const lasting = !this.token || !navigator.onLine || Date.now() - this.lostAt > offlineAfterMs;
    this.options.changed(lasting ? { state: 'offline', reason: 'unreachable' } : { state: 'reconnecting' });
  }

  private drop(): void {
    for (const timer of [this.pingTimer, this.doubt, this.death]) timer.clear();
    this.welcomed = false;
    if (!this.socket) return;
    this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
    this.socket = undefined;
  }
}
