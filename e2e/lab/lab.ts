import { writeFileSync } from 'node:fs';
import { type Browser, type BrowserContext, expect, type TestInfo } from '@playwright/test';
import { Baresip, type BaresipOptions } from './baresip.js';
import { toneDispenser } from './ear.js';
import type { Gateway, Settings } from './gateway.js';
import { Kamailio } from './kamailio.js';
import type { KamailioOptions } from './kamailio-config.js';
import { Phone } from './phone.js';
import { takePorts } from './ports.js';
import type { Servers } from './servers.js';
import { Sipp, type SippOptions } from './sipp.js';
import type { Script } from './sipp-script.js';
import { Visitor, type VisitorOptions } from './visitor.js';

export interface PhoneOptions {
  site?: string;
  url?: string;
  /** 0 leaves the browser's own microphone in place. */
  tone?: number;
  /** The state to wait for; `ready` unless given. Empty for a page that shows none yet. */
  state?: string;
  browser?: Browser;
  context?: BrowserContext;
  /** Runs before the page loads. */
  before?: (phone: Phone) => unknown;
}

// Numbers are not used twice in a worker, so that no test meets an earlier one's registration.
let lines = 0;
let peers = 0;

/** Makes the parties of one test. At its end it closes them, and checks that nothing is left. */
export class Lab {
  gateway!: Gateway;
  /** Where `addLine`, `baresip` and `sipp` go: the worker's Kamailio, or the last from `ownPbx`. */
  pbx: Kamailio;
  readonly nextTone = toneDispenser();
  private readonly browserSide: (Phone | Visitor)[] = [];
  private readonly cleanUps: (() => unknown)[] = [];
  private readonly reports: [string, () => string][] = [];

  constructor(
    private readonly servers: Servers,
    private readonly context: BrowserContext,
  ) {
    this.pbx = this.reportOn(servers.pbx);
  }

  /** Where the engine listens for SIP. */
  get sipPort(): number {
    return this.servers.freeswitch?.sipPort ?? Number(this.gateway.env.RINGDOWN_SIP_PORT);
  }

  /** Runs after the checks, last first. */
  defer(cleanUp: () => unknown) {
    this.cleanUps.unshift(cleanUp);
  }

  /** Attached to the test if it fails. */
  report(name: string, text: () => string) {
    this.reports.push([name, text]);
  }

  /** With `settings`, even empty ones, the test gets a gateway of its own. `asItIs` leaves its default site alone. */
  async startGateway(settings?: Settings, command?: string[], { asItIs = false } = {}) {
    const gateway = settings ? await this.servers.ownGateway(settings) : await this.servers.usualGateway();
    this.report('gateway', () => gateway.log + gateway.banner);
    if (settings) {
      gateway.command = command ?? gateway.command;
      this.defer(() => gateway.program.kill());
      await gateway.start();
    }
    if (!asItIs) await gateway.prepare();
    return (this.gateway = gateway);
  }

  async ownPbx(options: KamailioOptions = {}) {
    const pbx = this.reportOn(new Kamailio(takePorts(3), options));
    this.defer(() => pbx.stop());
    return (this.pbx = await pbx.start());
  }

  /** Adds an account on the PBX. Waits until it can be leased, or until its registration is `state`. */
  async addLine(fields: Record<string, any> = {}, state?: string) {
    const username = fields.username ?? `${8001 + (lines++ % 999)}`;
    const domain = fields.transport === 'tls' ? this.pbx.tlsDomain : this.pbx.domain;
    const password = this.pbx.passwordOf(fields.authUsername ?? username);
    const account = { username, domain, password, ...fields };
    const id = await this.gateway.addAccount(account);
    const registers = [undefined, true, 'always'].includes(fields.register);
    if (state || registers) await this.gateway.registration(id, state ?? 'registered');
    return { ...account, id };
  }

  async phone(options: PhoneOptions = {}) {
    const { site, tone = this.nextTone(), state = 'ready', browser } = options;
    const context = browser ? await browser.newContext() : (options.context ?? this.context);
    if (browser) this.defer(() => context.close());
    const phone = await Phone.on(await context.newPage(), tone);
    this.browserSide.push(phone);
    this.report(`phone-${tone}`, () => phone.log);
    await options.before?.(phone);
    await phone.page.goto(options.url ?? `${this.gateway.url}/${site ? `?site=${site}` : ''}`);
    if (state) await phone.shows(state);
    return phone;
  }

  /** A visitor that is only a WebSocket, for what the phone would never send. */
  async visitor(options: VisitorOptions = {}) {
    const visitor = new Visitor(this.gateway.url, options);
    this.browserSide.push(visitor);
    this.report('visitor', () => visitor.received.join('\n'));
    return visitor.open(options.hello);
  }

  baresip(options: Partial<BaresipOptions> = {}) {
    const number = options.number ?? this.nextNumber();
    const account = { number, password: this.pbx.passwordOf(number), domain: this.pbx.domain };
    const baresip = new Baresip({ ...account, tone: this.nextTone(), ...options });
    this.pbx.parties.set(baresip.port, baresip.name);
    this.report(baresip.name, () => baresip.log);
    this.defer(() => baresip.stop());
    return baresip.start();
  }

  /** A party that SIPp plays from the script that `write` makes. */
  async sipp(write: (script: Script) => unknown, options: Partial<SippOptions> = {}) {
    const usual = { number: this.nextNumber(), tone: this.nextTone(), proxy: this.pbx.domain };
    const sipp = new Sipp({ ...usual, ...options });
    this.pbx.parties.set(sipp.port, sipp.name);
    this.report(sipp.name, () => sipp.log);
    this.defer(() => sipp.stop());
    await this.pbx.route(sipp.number, sipp.port);
    return sipp.start(write);
  }

  async finish(info: TestInfo) {
    let failed = info.status !== info.expectedStatus;
    try {
      if (info.status === 'passed') await this.check();
    } catch (error) {
      failed = true;
      throw error;
    } finally {
      if (failed) await this.attachReports(info);
      for (const cleanUp of this.cleanUps) await cleanUp();
      await this.servers.pbx.reset();
    }
  }

  private async check() {
    const { gateway, servers } = this;
    for (const party of this.browserSide) await party.leave();
    if (gateway.program.running) await gateway.expectNothingLeft();
    else expect(await gateway.program.exited, 'the gateway did not crash').toBeFalsy();
    if (servers.freeswitch) {
      const polling = { message: 'FreeSWITCH has no channel left', intervals: [20, 50, 100] };
      await expect.poll(() => servers.freeswitch.channels(), polling).toBe(0);
    }
    if (servers.isUsual(gateway) && gateway.program.running) await gateway.clear();
    const sentToBrowsers = this.browserSide.flatMap((party) => party.received).join('\n');
    for (const password of gateway.passwords) {
      expect(gateway.log.includes(password), 'a password is in the log').toBe(false);
      expect(sentToBrowsers.includes(password), 'a password went to a browser').toBe(false);
    }
    const pageErrors = this.browserSide.flatMap((party) => (party instanceof Phone ? party.pageErrors : []));
    expect(pageErrors, 'uncaught errors in the page').toEqual([]);
  }

  private async attachReports(info: TestInfo) {
    if (this.servers.freeswitch) this.report('freeswitch', () => this.servers.freeswitch.log);
    for (const [index, [name, text]] of this.reports.entries()) {
      const path = info.outputPath(`${index}-${name.replace(' ', '-')}.log`);
      writeFileSync(path, text() ?? '');
      info.attachments.push({ name, path, contentType: 'application/octet-stream' });
    }
  }

  private reportOn(pbx: Kamailio) {
    this.report('sip-trace', () => `${pbx.trace}\n${pbx.log}`);
    return pbx;
  }

  private nextNumber() {
    return `${2001 + (peers++ % 990)}`;
  }
}
