import { createHash } from 'node:crypto';
import type { Socket } from 'node:dgram';
import { digestResponse, parseDigest } from '../sip/digest.js';
import { newToken } from '../sip/identity.js';
import { parseNameAddress, parseUri, parseVia } from '../sip/syntax/fields.js';
import {
  formatMessage,
  parseMessage,
  SipRequest,
  type Fields,
  type SipResponse,
} from '../sip/syntax/message.js';
import { formatResponse, stampedVias } from '../sip/syntax/response.js';
import type { Clock } from '../util/clock.js';
import { hostPort, isLoopback, type Address } from '../util/network.js';

const realm = 'ringdown-practice';

export interface ProxyOptions {
  clock: Clock;
  passwords: ReadonlyMap<string, string>;
  /** Numbers that are reached with no registration, or that always fail with a status. */
  services: ReadonlyMap<string, Address | number>;
}

const userIn = (header = ''): string => parseUri(parseNameAddress(header).uri)?.user ?? '';

/**
 * The practice PBX's registrar and stateless proxy (RFC 3261 §10.3, §16.11). It stays in every dialog's
 * route, so hold and transfer pass through it, and it sends only to peers that it has heard from.
 */
export class PracticeProxy {
  private readonly bindings = new Map<string, { contact: string; source: Address; expiresAt: number }>();
  /** Where each Contact that has passed through is really reached. */
  private readonly contacts = new Map<string, Address>();
  private readonly nonce = newToken();
  /** Marks the responses that we made ourselves, whose ACK goes no further. */
  private readonly tag = newToken();
  private readonly own: string;

  constructor(
    private readonly socket: Socket,
    private readonly options: ProxyOptions,
  ) {
    this.own = hostPort(socket.address());
    socket.on('error', () => undefined);
    socket.on('message', (data, { address, port }) => {
      const message = parseMessage(data);
      if (message instanceof SipRequest) this.receiveRequest(message, { address, port });
      else if (message) this.receiveResponse(message, { address, port });
    });
  }

  private receiveRequest(request: SipRequest, source: Address): void {
    const { method, uri } = request;
    const reply = (status: number, headers?: Fields): void => {
      if (method !== 'ACK')
        this.send(formatResponse(request, source, { status, tag: this.tag, headers }), source);
    };
    const challenge = `Digest realm="${realm}", nonce="${this.nonce}", qop="auth", algorithm=MD5`;
    const toTag = request.tag('to');
    if (toTag === this.tag) return reply(481);
    if (Number(request.get('max-forwards')) === 0) return reply(483);
    if (method === 'REGISTER') {
      const user = userIn(request.get('to'));
      if (!this.isAuthorised(request, user, 'authorization'))
        return reply(401, { 'WWW-Authenticate': challenge });
      return reply(200, { Contact: this.bind(user, request, source) });
    }
    if (toTag === undefined && method !== 'INVITE' && method !== 'CANCEL')
      return reply(method === 'OPTIONS' ? 200 : 405);
    if (toTag === undefined && method === 'INVITE') {
      const authorised = this.isAuthorised(request, userIn(request.get('from')), 'proxy-authorization');
      if (!authorised) return reply(407, { 'Proxy-Authenticate': challenge });
    }

    this.remember(request, source);
    const known = toTag === undefined ? undefined : this.contacts.get(uri);
    const target = known ? { contact: uri, source: known } : this.lookUp(parseUri(uri)?.user ?? '', uri);
    if (typeof target === 'number') reply(target);
    else this.forward(request, source, target);
  }

  private isAuthorised(request: SipRequest, user: string, header: string): boolean {
    const params = parseDigest(request.get(header) ?? '');
    const password = this.options.passwords.get(user);
    if (!params || !password || params.get('username') !== user || params.get('nonce') !== this.nonce)
      return false;
    return params.get('response') === digestResponse(params, password, request);
  }

  /** One Contact for each user. Gives the Contact header of the 200. */
  private bind(user: string, request: SipRequest, source: Address): string | undefined {
    const [first] = request.list('contact');
    if (!first) return undefined;
    const { uri, params } = parseNameAddress(first);
    const seconds = Math.min(Number(params.get('expires') ?? request.get('expires') ?? 3600), 3600);
    this.bindings.delete(user);
    if (!(seconds > 0)) return undefined;
    this.bindings.set(user, { contact: uri, source, expiresAt: this.options.clock.now() + seconds * 1000 });
    return `<${uri}>;expires=${seconds}`;
  }

  private lookUp(number: string, uri: string): { contact: string; source: Address } | number {
    const service = this.options.services.get(number);
    if (service) return typeof service === 'number' ? service : { contact: uri, source: service };
    const binding = this.bindings.get(number);
    if (binding && binding.expiresAt > this.options.clock.now()) return binding;
    return this.options.passwords.has(number) ? 480 : 404;
  }

  private remember(message: SipRequest | SipResponse, source: Address): void {
    const contact = message.list('contact')[0];
    const isRedirect = !(message instanceof SipRequest) && message.status >= 300;
    if (contact && !isRedirect && this.contacts.size < 1000)
      this.contacts.set(parseNameAddress(contact).uri, source);
  }

  private forward(request: SipRequest, source: Address, target: { contact: string; source: Address }): void {
    // An INVITE, its repeats, its CANCEL and the ACK of its failure must all get the same branch.
    const incoming = parseVia(request.list('via')[0] ?? '')?.params.get('branch');
    const branch = createHash('sha256').update(`${incoming} ${request.callId}`).digest('hex').slice(0, 24);
    const startsDialog = request.method === 'INVITE' && request.tag('to') === undefined;
    const fields = {
      ...request.copyFields(),
      via: [`SIP/2.0/UDP ${this.own};branch=z9hG4bK${branch}`, ...stampedVias(request, source)],
      route: request.list('route').filter((route) => !route.includes(`sip:${this.own}`)),
      'record-route': startsDialog ? `<sip:${this.own};lr>` : undefined,
      'proxy-authorization': undefined,
      'max-forwards': `${(Number(request.get('max-forwards')) || 70) - 1}`,
    };
    this.send(
      formatMessage(`${request.method} ${target.contact} SIP/2.0`, fields, request.body),
      target.source,
    );
  }

  private receiveResponse(response: SipResponse, source: Address): void {
    const [, ...via] = response.list('via');
    const next = parseVia(via[0] ?? '');
    const address = next?.params.get('received');
    const port = Number(next?.params.get('rport')) || (next?.port ?? 5060);
    if (!address || !(port > 0 && port < 65536 && Number.isInteger(port))) return;
    if (!isLoopback(address) && ![...this.contacts.values()].some((peer) => peer.address === address)) return;
    this.remember(response, source);
    const text = formatMessage(
      `SIP/2.0 ${response.status} ${response.reason}`,
      { ...response.copyFields(), via },
      response.body,
    );
    this.send(text, { address, port });
  }

  private send(text: string, { address, port }: Address): void {
    this.socket.send(text, port, address);
  }
}
