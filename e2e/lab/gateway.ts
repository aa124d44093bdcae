import { randomBytes } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { expect } from '@playwright/test';
import { labAuthority } from './certificates.js';
import { makeFolder, Program } from './program.js';
import { until } from './wait.js';

/** Environment variables. `undefined` takes one of the lab's away. */
export type Settings = Record<string, string | undefined>;

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url));
export const gatewayPortCount = 100;

/** Every test comes from one address, so the usual limits would be reached by the suite itself. */
const roomyLimits = {
  connectionsPerAddress: 100,
  callsPerHourPerAddress: 1000,
  maxCallSeconds: 600,
  callsAtOnce: 100,
  minutesPerDay: 10_000,
};
/** 2XXX are the lab's phones, 4XXX Kamailio's statuses, and 8XXX the gateway's lines. */
const labSite = {
  allowedNumbers: ['2XXX', '4XXX', '8XXX'],
  origins: [],
  features: { transfer: true, forward: true, incoming: true, dtmf: true },
  limits: roomyLimits,
};

/** The built gateway, as a process with a data folder of its own. */
export class Gateway {
  readonly token = randomBytes(16).toString('hex');
  readonly folder = makeFolder('gateway');
  readonly env: Settings;
  /** What must never show in the log. */
  readonly passwords = new Set<string>();
  /** The `ringdown` command. */
  command = [process.execPath, `${projectRoot}bin/ringdown.js`];
  program!: Program;
  private earlierLog = '';
  private logStart = 0;
  private earlierCalls = new Set<string>();

  constructor(
    readonly port: number,
    settings: Settings = {},
  ) {
    this.env = {
      RINGDOWN_PORT: `${port}`,
      RINGDOWN_SIP_PORT: `${port + 2}`,
      RINGDOWN_DEMO_PORT: `${port + 4}`,
      RINGDOWN_MEDIA_PORT: `${port + 6}`,
      RINGDOWN_RTP_PORTS: `${port + 20}-${port + gatewayPortCount - 1}`,
      RINGDOWN_DATA_DIR: `${this.folder}/data`,
      RINGDOWN_ADMIN_TOKEN: this.token,
      RINGDOWN_DEMO: 'off',
      RINGDOWN_DRAIN_SECONDS: '0',
      RINGDOWN_LOG_LEVEL: 'debug',
      RINGDOWN_SIP_CA_FILE: labAuthority().certFile,
      ...settings,
    };
  }

  get url() {
    return `http://127.0.0.1:${this.port}`;
  }

  get banner() {
    return this.program.stdout;
  }

  /** Since this test began. */
  get log() {
    return this.earlierLog + this.program.stderr.slice(this.logStart);
  }

  /** Runs `ringdown` with this gateway's settings, and does not wait. */
  run(args: string[], settings: Settings = {}) {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('RINGDOWN_'));
    const env = { ...Object.fromEntries(inherited), ...this.env, ...settings };
    return new Program(this.command[0], [...this.command.slice(1), ...args], { cwd: this.folder, env });
  }

  /** Also starts it again, with the data that it had. */
  async start(waitFor: '/readyz' | '/healthz' = '/readyz') {
    if (this.program) [this.earlierLog, this.logStart] = [this.log, 0];
    this.program = this.run([]);
    await this.program.ready(async () => (await fetch(this.url + waitFor).catch(() => undefined))?.ok);
    return this;
  }

  /** Gives the exit code. */
  stop() {
    return this.program.stop();
  }

  /** `path` is under /api/v1. */
  request(method: string, path: string, body?: unknown) {
    return fetch(`${this.url}/api/v1${path}`, {
      method,
      headers: { Authorization: `Bearer ${this.token}`, 'Content-Type': 'application/json' },
      body: JSON.stringify(body),
    });
  }

  /** The answer's JSON. Throws unless it is a success. */
  async api(method: string, path: string, body?: unknown) {
    const response = await this.request(method, path, body);
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${text}`);
    return text ? JSON.parse(text) : undefined;
  }

  async list(path: string): Promise<any[]> {
    return (await this.api('GET', `${path}?limit=1000`)).items;
  }

  status() {
    return this.api('GET', '/status');
  }

  /** This test's calls, newest first. */
  async calls() {
    return (await this.list('/calls')).filter(({ id }) => !this.earlierCalls.has(id));
  }

  async addAccount(account: { password: string } & Record<string, unknown>) {
    this.passwords.add(account.password);
    return (await this.api('POST', '/accounts', account)).id;
  }

  /** Waits until the account's `registration` is `state`, and gives the account. */
  async registration(id: string, state: string, timeoutMs?: number) {
    let account: any;
    const probe = async () => (account = await this.api('GET', `/accounts/${id}`)).registration === state;
    await until(() => `an account to be ${state}: ${JSON.stringify(account)}`, probe, timeoutMs);
    return account;
  }

  /** A site with fresh counters, which may dial the lab's numbers. Gives its id. */
  async addSite({ limits, ...fields }: Record<string, any> = {}) {
    const id = `site-${randomBytes(4).toString('hex')}`;
    const site = { ...labSite, id, name: id, pool: 'default', limits: { ...roomyLimits, ...limits } };
    await this.api('POST', '/sites', { ...site, ...fields });
    return id;
  }

  /** Makes a running gateway as good as new for the next test, which costs far less than a start. */
  async prepare() {
    this.earlierCalls = new Set((await this.list('/calls')).map(({ id }) => id));
    [this.earlierLog, this.logStart] = ['', this.program.stderr.length];
    if (this.env.RINGDOWN_DEMO === 'off') await this.api('PATCH', '/sites/default', labSite);
  }

  async clear() {
    for (const { id } of await this.list('/accounts')) await this.api('DELETE', `/accounts/${id}`);
    for (const { id } of await this.list('/sites')) {
      if (id !== 'default') await this.api('DELETE', `/sites/${id}`);
    }
  }

  async expectNothingLeft() {
    const nothing = { visits: 0, waiting: 0, leases: 0, calls: 0, dialogs: 0, endpoints: 0 };
    await expect
      .poll(() => this.status(), { message: 'nothing is left in the gateway', intervals: [20, 50, 100] })
      .toMatchObject(nothing);
  }
}
