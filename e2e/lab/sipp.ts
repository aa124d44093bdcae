import { createSocket } from 'node:dgram';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ear } from './ear.js';
import { busyPorts, takePorts } from './ports.js';
import { makeFolder, Program } from './program.js';
import { RtpParty } from './rtp-party.js';
import { SipMessage, SipTrace } from './sip-trace.js';
import { Script } from './sipp-script.js';
import { until } from './wait.js';

export interface SippOptions {
  number: string;
  tone: number;
  /** host:port, where every message goes. */
  proxy: string;
  /** 127.0.0.1 unless given. */
  address?: string;
}

/** A party whose SIP is played by SIPp, and whose audio follows the SDP that SIPp sends and receives. */
export class Sipp extends Ear {
  readonly name: string;
  readonly number: string;
  readonly tone: number;
  /** SIP, then SIPp's control port and its own media ports, which stay unused. */
  readonly port = takePorts(8);
  readonly rtp: RtpParty;
  /** Read anew each time, since a page can show a message's effect before the next `follow`. */
  readonly trace = new SipTrace(() => (this.readMessages(), this.messages));
  readonly received = this.trace.where(({ passage }) => passage.direction === 'received');
  private readonly folder = makeFolder('sipp');
  private readonly messages: SipMessage[] = [];
  private readonly socket = createSocket('udp4');
  private readonly parties: RtpParty[];
  private readonly script: Script;
  private program?: Program;
  private timer?: NodeJS.Timeout;
  private entriesRead = 0;
  private charactersRead = 0;
  private pausesPassed = 0;

  constructor(private readonly options: SippOptions) {
    super();
    this.number = options.number;
    this.tone = options.tone;
    this.name = `SIPp ${options.number}`;
    this.rtp = new RtpParty(options.tone, options.address);
    this.parties = [this.rtp];
    this.script = new Script(options, this.rtp, (tone) => this.addParty(tone));
  }

  get log() {
    return `${this.trace}\n${this.file('errors')}\n${this.program?.stderr}\n${this.script}`;
  }

  get digits() {
    return this.rtp.digits;
  }

  async start(write: (script: Script) => unknown) {
    const { port, options } = this;
    write(this.script);
    writeFileSync(join(this.folder, 'scenario.xml'), `${this.script}`);
    const args = `${options.proxy} -sf scenario.xml -m 1 -r 1000 -nostdin -default_behaviors none
      -i ${options.address ?? '127.0.0.1'} -p ${port} -ci 127.0.0.1 -cp ${port + 1} -mp ${port + 2}
      -cid_str %u-%p-${this.number}-${Date.now()} -timer_resol 20
      -trace_msg -message_file messages -trace_logs -log_file pauses -trace_err -error_file errors`;
    this.program = new Program('sipp', args.split(/\s+/), { cwd: this.folder });
    this.timer = setInterval(() => this.follow(), 40);
    const listens = () => !existsSync('/proc/net/udp') || busyPorts().includes(port);
    await until(
      () => `SIPp to start: ${this.program!.stderr}`,
      () => listens() || this.messages.length,
    );
    return this;
  }

  async stop() {
    clearInterval(this.timer);
    this.socket.close();
    for (const party of this.parties) party.close();
    await this.program?.kill();
  }

  listen() {
    return this.rtp.listen();
  }

  /** Waits for the script's next `pause()`, and lets it go on. */
  async proceed(timeoutMs?: number) {
    const paused = () => this.currentPause() && !this.currentPause()!.recall;
    await until(() => `${this.name} to pause, after: ${this.trace.flow().join(', ')}`, paused, timeoutMs);
    this.release(['To: <sip:sipp>', 'CSeq: 0 GO']);
  }

  /** Waits for the script to reach its end. */
  async finished(timeoutMs?: number) {
    const what = () => `${this.name} to finish, after: ${this.trace.flow().join(', ')}`;
    await until(what, () => !this.program!.running, timeoutMs);
    this.follow();
    if (await this.program!.exited) throw new Error(`${this.name} failed: ${this.file('errors')}`);
  }

  private addParty(tone: number) {
    this.parties.push(new RtpParty(tone, this.options.address));
    return this.parties.at(-1)!;
  }

  private file(name: string) {
    const path = join(this.folder, name);
    return existsSync(path) ? readFileSync(path, 'utf8') : '';
  }

  private currentPause() {
    const reached = this.file('pauses').includes(`paused ${this.pausesPassed + 1}\n`);
    return reached ? this.script.pauses[this.pausesPassed] : undefined;
  }

  /** SIPp waits only for SIP, so the cue is a request with the call's Call-ID. */
  private release(headers: string[]) {
    this.readMessages();
    const start = [`GO${++this.pausesPassed} sip:sipp SIP/2.0`, `Call-ID: ${this.messages[0].callId}`];
    const cue = [...start, ...headers, 'Content-Length: 0', '', ''].join('\r\n');
    this.socket.send(cue, this.port, this.options.address ?? '127.0.0.1');
  }

  private follow() {
    const method = this.script.pauses[this.pausesPassed]?.recall && this.currentPause()?.recall;
    this.readMessages();
    if (!method) return;
    const request = this.received.list(method).at(-1)!;
    const names = ['Via', 'Record-Route', 'From', 'To', 'CSeq'];
    this.release(names.flatMap((name) => request.headers(name).map((value) => `${name}: ${value}`)));
  }

  private readMessages() {
    const log = this.file('messages');
    if (log.length === this.charactersRead) return;
    this.charactersRead = log.length;
    const entries = [...log.matchAll(/^UDP message (sent|received) \D(\d+)\D.*:\n\n/gm)];
    for (const entry of entries.slice(this.entriesRead)) {
      const bytes = Buffer.from(entry.input.slice(entry.index + entry[0].length));
      if (bytes.length < Number(entry[2])) return;
      this.entriesRead++;
      const [address, port] = this.options.proxy.split(':');
      const passage = {
        direction: entry[1] as 'sent',
        transport: 'udp',
        address,
        port: +port,
        party: 'the PBX',
      };
      const message = new SipMessage(bytes.subarray(0, Number(entry[2])).toString(), passage);
      if (/^GO\d/.test(message.firstLine)) continue;
      this.messages.push(message);
      if (message.body.includes('m=audio')) this.steerAudio();
    }
  }

  /**
   * The party in our latest SDP plays to the address in the far end's. It plays on through a hold, as a
   * PBX's music does, so that it is the gateway that must keep the two apart.
   */
  private steerAudio() {
    const latest = (direction: string) =>
      this.messages.findLast(
        ({ passage, body }) => passage.direction === direction && body.includes('m=audio'),
      )?.body;
    const [ours, theirs] = [latest('sent'), latest('received')];
    if (!ours || !theirs) return;
    const [, port, payloadType] = /m=audio (\d+) \S+ (\d+)/.exec(ours)!.map(Number);
    const remote = {
      address: /c=IN IP4 (\S+)/.exec(theirs)![1],
      port: Number(/m=audio (\d+)/.exec(theirs)![1]),
    };
    for (const party of this.parties) {
      party.remote = party.port === port && [0, 8].includes(payloadType) ? remote : undefined;
      if (!party.remote) continue;
      party.payloadType = payloadType;
      party.dtmfPayloadType = Number(/rtpmap:(\d+) telephone-event/.exec(ours)?.[1] ?? -1);
    }
  }
}
