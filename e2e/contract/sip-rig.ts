import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { pino } from 'pino';
import { startEmbedded } from '../../server/engine/embedded/index.js';
import type { Engine } from '../../server/engine/engine.js';
import type {
  Dialog,
  DialogRequest,
  Hop,
  IncomingInvite,
  IncomingRequest,
  OutgoingRequest,
  Transport,
} from '../../server/engine/sip-stack.js';
import type { SipResponse } from '../../server/sip/syntax/message.js';
import { systemClock as clock } from '../../server/util/clock.js';
import { labAuthority } from '../lab/certificates.js';
import { expect, test as labTest, takePorts, until } from '../lab/index.js';
import { Kamailio } from '../lab/kamailio.js';
import type { KamailioOptions } from '../lab/kamailio-config.js';
import type { Script } from '../lab/sipp-script.js';
import { Sipp } from '../lab/sipp.js';

const sdpLines = [
  'v=0',
  'o=- 1 1 IN IP4 127.0.0.1',
  's=-',
  'c=IN IP4 127.0.0.1',
  't=0 0',
  'm=audio 9 RTP/AVP 0',
];
export const sdp = `${sdpLines.join('\r\n')}\r\n`;

let numbers = 0;

/** What a dialog has been told. */
export class Ends {
  readonly requests: DialogRequest[] = [];
  lost = false;

  constructor(readonly dialog: Dialog) {
    dialog.listen({ request: (request) => this.requests.push(request), lost: () => (this.lost = true) });
  }

  next() {
    return until('a request in the dialog', () => this.requests.shift());
  }

  async hangUp() {
    expect((await this.dialog.request('BYE')).status).toBe(200);
    this.dialog.close();
  }

  async acceptBye() {
    const bye = await this.next();
    expect(bye.message.method).toBe('BYE');
    bye.respond(200);
    this.dialog.close();
  }
}

/** An engine's SipStack with nothing above it, and real peers for it. */
export class Rig {
  readonly invites: IncomingInvite[] = [];
  readonly requests: IncomingRequest[] = [];
  readonly peers: Sipp[] = [];
  readonly cleanUps: (() => unknown)[] = [];
  transport: Transport = 'udp';

  constructor(
    readonly engine: Engine,
    public pbx: Kamailio,
  ) {
    engine.sip.on('invite', (invite) => this.invites.push(invite));
    engine.sip.on('request', (request) => this.requests.push(request));
  }

  get stack() {
    return this.engine.sip;
  }

  get hop(): Hop {
    const { transport, pbx } = this;
    return {
      transport,
      address: pbx.address,
      port: pbx.port + (transport === 'tls' ? 1 : 0),
      serverName: 'pbx.test',
    };
  }

  async ownPbx(options: KamailioOptions) {
    const pbx = new Kamailio(takePorts(3), options);
    this.cleanUps.push(() => pbx.stop());
    this.pbx = await pbx.start();
  }

  async contact(user = 'line') {
    const { address, port } = (await this.stack.contactAddress(this.hop))!;
    return `<sip:${user}@${address}:${port};transport=${this.transport}>`;
  }

  /** An SDP body with our Contact, for an INVITE or its answer. */
  async session(headers: Record<string, string> = {}) {
    return {
      headers: { Contact: await this.contact(), 'Content-Type': 'application/sdp', ...headers },
      body: sdp,
    };
  }

  /** Digest is above the stack, and the lab's PBX asks no password of this User-Agent. */
  outgoing(method: string, user?: string, changes: Partial<OutgoingRequest> = {}): OutgoingRequest {
    const uri = `sip:${user ? `${user}@` : ''}${this.pbx.domain}`;
    const from = `<sip:line@${this.pbx.domain}>;tag=${randomUUID()}`;
    const headers = { 'User-Agent': 'like SIPp', ...changes.headers };
    return {
      method,
      uri,
      hop: this.hop,
      from,
      to: `<${uri}>`,
      callId: randomUUID(),
      cseq: 7,
      ...changes,
      headers,
    };
  }

  /** Gives the new line's number. */
  async register() {
    const number = `8${++numbers}${process.pid}`;
    const headers = { Contact: await this.contact(number), Expires: '60' };
    const request = this.outgoing('REGISTER', undefined, {
      to: `<sip:${number}@${this.pbx.domain}>`,
      headers,
    });
    expect((await this.stack.request(request)).status).toBe(200);
    return number;
  }

  async invite(number: string, changes: Partial<OutgoingRequest> = {}) {
    const content = await this.session({ Supported: '100rel' });
    const provisionals: SipResponse[] = [];
    const updates: IncomingRequest[] = [];
    const call = this.stack.invite(this.outgoing('INVITE', number, { ...content, ...changes }), {
      provisional: (response) => provisionals.push(response),
      update: (request) => updates.push(request),
    });
    const hears = (status: number) =>
      until(`a ${status}`, () => provisionals.find((r) => r.status === status));
    return { result: call.result, cancel: () => call.cancel(), provisionals, updates, hears };
  }

  async call(number: string) {
    const { response, dialog } = await (await this.invite(number)).result;
    expect(response.status).toBe(200);
    return new Ends(dialog!);
  }

  nextInvite() {
    return until('an INVITE', () => this.invites.shift());
  }

  async sipp(write: (script: Script) => unknown) {
    const peer = new Sipp({ number: `2${++numbers}${process.pid}`, tone: 440, proxy: this.pbx.domain });
    this.peers.push(peer);
    this.cleanUps.push(() => peer.stop());
    this.pbx.parties.set(peer.port, peer.name);
    await this.pbx.route(peer.number, peer.port);
    return peer.start(write);
  }
}

export const test = labTest.extend<{ rig: Rig }>({
  rig: async ({ servers }, use, info) => {
    const lines: string[] = [];
    const log = pino({ level: 'debug' }, { write: (line) => lines.push(line) });
    const options = { clock, log, sipCa: readFileSync(labAuthority().certFile, 'utf8') };
    const first = takePorts(8);
    const ports = { sipPort: first, mediaPort: first + 2, rtpPorts: { first: first + 4, last: first + 7 } };
    // This stops the worker's gateway where it would share drachtio with us.
    await servers.ownGateway({});
    const engine = await (servers.freeswitch?.startEngine({ ...options, freeswitches: [] }) ??
      startEmbedded({ ...options, ...ports, sipHost: '0.0.0.0', mediaProcesses: 1 }));
    const rig = new Rig(engine, servers.pbx);
    try {
      await use(rig);
      if (info.status === 'passed')
        await expect.poll(() => engine.usage().dialogs, 'no dialog is left').toBe(0);
    } finally {
      if (info.status !== info.expectedStatus) {
        const logs = [
          lines.join(''),
          rig.pbx.trace,
          ...rig.peers.map((peer) => peer.log),
          servers.freeswitch?.log,
        ];
        writeFileSync(info.outputPath('sip.log'), logs.join('\n════\n'));
      }
      await engine.close();
      for (const cleanUp of rig.cleanUps) await cleanUp();
      await servers.pbx.reset();
    }
  },
});
