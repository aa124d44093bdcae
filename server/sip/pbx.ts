import { EventEmitter } from 'node:events';
import { isIP } from 'node:net';
import type { Hop, SipStack, Transport } from '../engine/sip-stack.js';
import { Timer, within, type Clock } from '../util/clock.js';
import { deferred } from '../util/deferred.js';
import { hostPort, type Address } from '../util/network.js';
import { newToken } from './identity.js';
import { locate, type Dns } from './locate.js';
import { parseVia } from './syntax/fields.js';
import { SipResponse } from './syntax/message.js';

const dnsCacheMs = 60_000;
/** Under the 30 s after which many NATs forget a UDP flow. */
const keepAliveMs = 25_000;
/** Four tries over UDP. A transaction would wait 32 s, which no caller does. */
const failoverMs = 4000;

export interface Attempt {
  hop: Hop;
  /** Aborted when the next hop has been turned to. */
  abandoned: AbortSignal;
  /** To be called with every response. */
  heard: (response: SipResponse) => void;
}

/**
 * The server that one or more accounts send to: its addresses, and the path to it.
 * `moved` says that the PBX may no longer reach our Contact, so that accounts must register again.
 */
export class Pbx extends EventEmitter<{ moved: [] }> {
  private located?: { hops: Promise<Hop[]>; at: number };
  private known: Hop[] = [];
  private working?: Hop;
  /** Our address as each hop sees it (RFC 3581). */
  private readonly seenAs = new Map<string, Address>();
  private readonly keepAlive: Timer;
  private silent = false;
  private closed = false;

  constructor(
    readonly server: string,
    private readonly transport: Transport,
    private readonly context: { stack: SipStack; dns: Dns; clock: Clock },
  ) {
    super();
    this.setMaxListeners(0);
    this.keepAlive = new Timer(context.clock);
    this.keepAlive.every(keepAliveMs, () => void this.tend());
    void this.hops();
  }

  isAt(address: string): boolean {
    return this.known.some((hop) => hop.address === address);
  }

  /** The one that answered last comes first. Old addresses stay in use while DNS is away. */
  async hops(): Promise<Hop[]> {
    const { clock, dns } = this.context;
    if (!this.located || clock.now() - this.located.at > dnsCacheMs) {
      this.located = { hops: locate(dns, this.server, this.transport), at: clock.now() };
      void this.located.hops.then((hops) =>
        hops.length > 0 ? (this.known = hops) : (this.located = undefined),
      );
    }
    if (this.known.length === 0) await this.located.hops;
    const isWorking = (hop: Hop): number => Number(this.working && hostPort(hop) === hostPort(this.working));
    return this.known.toSorted((a, b) => isWorking(b) - isWorking(a));
  }

  async contactAddress(hop: Hop): Promise<Address | undefined> {
    return this.seenAs.get(hostPort(hop)) ?? this.context.stack.contactAddress(hop);
  }

  /** Tries each hop in turn until one gives an answer other than 503 (RFC 3263 §4.3). */
  async reach<T extends { response: SipResponse }>(
    send: (attempt: Attempt) => Promise<T>,
  ): Promise<T | { response: SipResponse }> {
    const hops = await this.hops();
    for (const hop of hops) {
      const isLast = hop === hops.at(-1);
      const abandon = new AbortController();
      const alive = deferred<boolean>();
      const heard = (response: SipResponse): void => {
        if (!response.local) this.learn(hop, response);
        alive.resolve(true);
      };
      const pending = send({ hop, abandoned: abandon.signal, heard });
      const sign = Promise.race([alive.promise, pending.then(() => true)]);
      if (!isLast && !(await within(this.context.clock, failoverMs, sign))) {
        abandon.abort();
        continue;
      }
      const result = await pending;
      const failed = result.response.local || result.response.status === 503;
      if (!failed) this.working = hop;
      else if (isLast) this.noteFailure(result.response);
      if (!failed || isLast) return result;
    }
    return { response: new SipResponse(503, 'its name is not in DNS') };
  }

  close(): void {
    this.closed = true;
    this.keepAlive.clear();
  }

  /** A PBX that was away may have restarted and lost its registrations, so it is watched until it is back. */
  private noteFailure({ local, status }: SipResponse): void {
    if (!local || status === 487 || this.silent) return;
    this.silent = true;
    // Any other failure comes at once, and waits for the keep-alive so that it cannot cause a storm.
    if (status === 408) void this.tend();
  }

  private learn(hop: Hop, response: SipResponse): void {
    const via = parseVia(response.list('via')[0] ?? '');
    const address = via?.params.get('received') ?? via?.host ?? '';
    const port = Number(via?.params.get('rport'));
    if (!isIP(address) || !Number.isInteger(port) || port < 1 || port > 65535) return;
    const before = this.seenAs.get(hostPort(hop));
    this.seenAs.set(hostPort(hop), { address, port });
    if (before && hostPort(before) !== hostPort({ address, port })) this.emit('moved');
  }

  /** Keeps DNS fresh, keeps a NAT's mapping or a connection open, and looks for a silent PBX. */
  private async tend(): Promise<void> {
    await this.hops();
    const { working } = this;
    const own = working && (await this.context.stack.contactAddress(working));
    if (!own || this.closed) return;
    const seen = this.seenAs.get(hostPort(working)) ?? own;
    if (this.transport === 'udp' && hostPort(seen) === hostPort(own) && !this.silent) return;

    const { response } = await this.reach(async ({ hop, heard }) => {
      const uri = `sip:${this.server}`;
      const from = `<sip:ringdown@${hostPort(own)}>;tag=${newToken()}`;
      const options = { method: 'OPTIONS', uri, hop, from, to: `<${uri}>`, callId: newToken(), cseq: 1 };
      const response = await this.context.stack.request(options);
      heard(response);
      return { response };
    });
    const recovered = this.silent && !response.local;
    this.silent = response.local;
    if (recovered || hostPort(this.working ?? working) !== hostPort(working)) this.emit('moved');
  }
}
