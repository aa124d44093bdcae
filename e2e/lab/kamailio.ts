import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { makeCertificate } from './certificates.js';
import { kamailioConfig, type KamailioOptions } from './kamailio-config.js';
import { makeFolder, Program } from './program.js';
import { SipMessage, SipTrace } from './sip-trace.js';

/**
 * The PBX: a registrar and a record-routing proxy that challenges every new request. Any user exists,
 * with the password `passwordOf(user)`. Dialling 4 and a status, such as 4486, gets that status.
 */
export class Kamailio {
  readonly address: string;
  /** Names for the ports of the lab's phones. */
  readonly parties = new Map<number, string>();
  /** Everything that has passed, on both sides of the proxy. */
  readonly trace = new SipTrace(() => this.messages);
  /** What has passed between the gateway and the PBX. */
  readonly withGateway = this.trace.where(({ passage }) => passage.party === 'gateway');
  readonly fromGateway = this.withGateway.where(({ passage }) => passage.direction === 'received');
  readonly toGateway = this.withGateway.where(({ passage }) => passage.direction === 'sent');
  log = '';
  private messages: SipMessage[] = [];
  private readonly secret = `pw-${randomBytes(6).toString('hex')}-`;
  private program!: Program;

  /** Takes three ports from `port` on. */
  constructor(
    readonly port: number,
    private readonly options: KamailioOptions = {},
  ) {
    this.address = options.address ?? '127.0.0.1';
  }

  get domain() {
    return `${this.address}:${this.port}`;
  }

  get tlsDomain() {
    return `${this.address}:${this.port + 1}`;
  }

  passwordOf(user: string) {
    return this.secret + user;
  }

  async start() {
    const folder = makeFolder('kamailio');
    const file = join(folder, 'kamailio.cfg');
    const certificate = this.options.certificate ?? makeCertificate();
    const options = { ...this.options, address: this.address, certificate };
    writeFileSync(file, kamailioConfig(this.port, folder, this.secret, options));
    const [command, ...start] = [...(this.options.enter ?? []), 'kamailio'];
    this.program = new Program(command, [...start, '-f', file, '-DD', '-E', '-m', 32, '-M', 8, '-Y', folder]);
    createInterface(this.program.child.stderr!).on('line', (line) => this.read(line));
    await this.program.ready(() => this.command('core.uptime', [], 100).catch(() => false));
    return this;
  }

  stop() {
    return this.program.kill();
  }

  /** Its ports stay open, and nothing answers. */
  freeze() {
    this.program.signal('SIGSTOP');
  }

  /** Between tests. */
  async reset() {
    await this.command('htable.flush', ['lab']);
    this.messages = [];
    // Ports go round, and a later gateway may get the one that a phone had.
    this.parties.clear();
    this.log = '';
  }

  /** The Contacts that `user` has registered. */
  async contacts(user: string): Promise<string[]> {
    const { result } = await this.command('ul.lookup', ['location', user]);
    const all = (result?.Contacts ?? []).map(({ Contact }) => Contact);
    return all.filter(({ Expires }) => Expires > 0).map(({ Address }) => Address);
  }

  /** Sends calls for `number` to a party that does not register. */
  async route(number: string, port: number) {
    await this.command('htable.sets', ['lab', `route-${number}`, `sip:127.0.0.1:${port}`]);
  }

  /** Refuses every request of `user` with 403. */
  async bar(user: string) {
    await this.command('htable.sets', ['lab', `barred-${user}`, 'yes']);
  }

  async unbar(user: string) {
    await this.command('htable.delete', ['lab', `barred-${user}`]);
  }

  private async command(method: string, params: string[], timeoutMs = 10_000) {
    const socket = createSocket('udp4');
    try {
      socket.send(JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }), this.port + 2, this.address);
      const [answer] = await once(socket, 'message', { signal: AbortSignal.timeout(timeoutMs) });
      return JSON.parse(answer.toString());
    } finally {
      socket.close();
    }
  }

  private read(line: string) {
    const fields = /TRACE (.*) END/.exec(line)?.[1].split(' ');
    if (!fields) {
      this.log += `${line}\n`;
      return;
    }
    const direction = fields[0] === 'rcv' ? 'received' : 'sent';
    const [address, port] = direction === 'received' ? fields.slice(2) : fields.slice(4);
    const text = Buffer.from(fields[6], 'base64').toString();
    const party = this.parties.get(Number(port)) ?? 'gateway';
    const passage = { direction, transport: fields[1], address, port: Number(port), party } as const;
    if (text.trim()) this.messages.push(new SipMessage(text, passage));
  }
}
