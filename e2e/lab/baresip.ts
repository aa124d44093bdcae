import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Ear, toneLevel } from './ear.js';
import { takePorts } from './ports.js';
import { makeFolder, Program } from './program.js';
import { until } from './wait.js';

export interface BaresipOptions {
  number: string;
  password: string;
  domain: string;
  tone: number;
  name?: string;
  /** `manual` rings until `answer()`. */
  answer?: 'auto' | 'manual';
  codecs?: ('PCMU' | 'PCMA' | 'opus' | 'G722')[];
  /** Added to the account, such as `;mediaenc=srtp-mand` or `;ptime=30`. */
  accountParameters?: string;
  /** Added to the configuration file. */
  config?: string;
}

const codecNames = { PCMU: 'PCMU/8000/1', PCMA: 'PCMA/8000/1', opus: 'opus/48000/2', G722: 'G722/16000/1' };
const moduleFolders = ['/usr/lib', '/usr/lib64', '/usr/local/lib', '/opt/homebrew/lib'];
const wavHeaderBytes = 44;

/** baresip hangs up when its file ends, so this outlasts any test. */
function toneFile(hz: number) {
  const second = Int16Array.from(
    { length: 8000 },
    (_, i) => 32_767 * toneLevel * Math.sin((2 * Math.PI * hz * i) / 8000),
  );
  const data = Buffer.alloc(second.byteLength * 150, Buffer.from(second.buffer));
  const header = Buffer.from('RIFF....WAVEfmt ....................data....');
  const words = { 4: data.length + 36, 16: 16, 20: 0x1_0001, 24: 8000, 28: 16_000, 32: 0x10_0002 };
  for (const [offset, word] of Object.entries(words)) header.writeUInt32LE(word, Number(offset));
  header.writeUInt32LE(data.length, 40);
  return Buffer.concat([header, data]);
}

/** A desk phone that plays a tone and records what it hears. */
export class Baresip extends Ear {
  readonly name: string;
  readonly number: string;
  readonly tone: number;
  /** SIP on this port and the next, then commands, then RTP. */
  readonly port = takePorts(24);
  readonly events: any[] = [];
  private readonly folder = makeFolder('baresip');
  private readonly responses = new Map<string, any>();
  private program!: Program;
  private control?: Socket;
  private commands = 0;

  constructor(private readonly options: BaresipOptions) {
    super();
    this.number = options.number;
    this.tone = options.tone;
    this.name = `baresip ${options.number}`;
  }

  get log() {
    return this.program.output;
  }

  /** The RFC 4733 digits received so far. */
  get digits() {
    return this.eventsOf('CALL_DTMF_START')
      .map(({ param }) => param)
      .join('');
  }

  async start() {
    this.writeFiles();
    this.program = new Program('baresip', ['-4', '-f', this.folder], { cwd: this.folder });
    await this.program.ready(() => this.connect());
    await this.program.ready(async () => /OK/.test(await this.command('reginfo')));
    return this;
  }

  async stop() {
    this.control?.destroy();
    await this.program.kill();
  }

  dial(number: string) {
    return this.command('dial', number);
  }

  async answer() {
    await this.event('CALL_INCOMING');
    await this.command('accept');
  }

  hangUp() {
    return this.command('hangup');
  }

  hold() {
    return this.command('hold');
  }

  resume() {
    return this.command('resume');
  }

  transfer(number: string) {
    return this.command('transfer', `sip:${number}@${this.options.domain}`);
  }

  sendDigits(digits: string) {
    return this.command('sndcode', digits);
  }

  /** Waits for the `nth` event of a type such as CALL_INCOMING, CALL_ESTABLISHED or CALL_CLOSED. */
  event(type: string, nth = 1, timeoutMs?: number) {
    const what = () => `${type} at ${this.name}, after: ${this.events.map((event) => event.type).join(', ')}`;
    return until(what, () => this.eventsOf(type)[nth - 1], timeoutMs);
  }

  async liveCalls() {
    return Number(/\((\d+)\)/.exec(await this.command('listcalls'))![1]);
  }

  eventsOf(type: string) {
    return this.events.filter((event) => event.type === type);
  }

  async command(command: string, params = ''): Promise<string> {
    const token = String(++this.commands);
    const json = JSON.stringify({ command, params, token });
    this.control!.write(`${Buffer.byteLength(json)}:${json},`);
    const { ok, data } = await until(`${this.name} to ${command}`, () => this.responses.get(token));
    if (!ok) throw new Error(`${this.name} could not ${command}: ${data}`);
    return data;
  }

  async listen() {
    // Otherwise a deaf phone would pass for one that hears nothing.
    await until(
      `${this.name} to record. baresip 1.0 stops at a call's first hold, so use SIPp from there on`,
      () =>
        this.program.stdout.lastIndexOf('player started') <=
        // With SRTP, a call's first player starts after the recording, and before the call is established.
        Math.max(
          ...['dumping decode', 'Call established'].map((line) => this.program.stdout.lastIndexOf(line)),
        ),
    );
    const before = new Map(this.recordings().map((file) => [file, statSync(file).size]));
    await sleep(250);
    for (const file of this.recordings()) {
      const wav = readFileSync(file);
      const fresh = wav.subarray(Math.max(before.get(file) ?? 0, wavHeaderBytes));
      if (!fresh.length) continue;
      const frameBytes = wav.readUInt16LE(32);
      const samples = Array.from(
        { length: Math.floor(fresh.length / frameBytes) },
        (_, i) => fresh.readInt16LE(i * frameBytes) / 32_768,
      );
      return { samples, rate: wav.readUInt32LE(24) };
    }
    return { samples: [], rate: 8000 };
  }

  private recordings() {
    const names = readdirSync(this.folder).filter((name) => name.endsWith('-dec.wav'));
    return names.map((name) => join(this.folder, name));
  }

  private connect() {
    return new Promise((resolve) => {
      const socket = connect(this.port + 2, '127.0.0.1', () => resolve((this.control = socket)));
      let pending = Buffer.alloc(0);
      socket.on('error', () => resolve(false));
      socket.on('data', (data) => {
        pending = Buffer.concat([pending, data]);
        // Netstrings: "length:text,"
        for (let start; (start = pending.indexOf(':') + 1);) {
          const end = start + Number(pending.subarray(0, start - 1).toString());
          if (pending.length <= end) break;
          const message = JSON.parse(pending.subarray(start, end).toString());
          if (message.response) this.responses.set(message.token, message);
          else this.events.push(message);
          pending = pending.subarray(end + 1);
        }
      });
    });
  }

  private writeFiles() {
    const { number, password, domain, name, answer = 'auto', codecs = ['PCMU', 'PCMA'] } = this.options;
    const write = (file: string, content: string | Buffer) => writeFileSync(join(this.folder, file), content);
    const extras = codecs.filter((codec) => !codec.startsWith('PCM')).map((codec) => codec.toLowerCase());
    const modules = ['g711', ...extras, 'aufile', 'aubridge', 'sndfile', 'srtp'];
    write('tone.wav', toneFile(this.tone));
    write(
      'config',
      `module_path ${moduleFolders.map((folder) => `${folder}/baresip/modules`).find(existsSync)}
sip_listen 127.0.0.1:${this.port}
net_interface 127.0.0.1
ctrl_tcp_listen 127.0.0.1:${this.port + 2}
rtp_ports ${this.port + 4}-${this.port + 23}
audio_source aufile,${this.folder}/tone.wav
ausrc_srate 8000
ausrc_channels 1
audio_player aubridge,speaker
audio_alert aubridge,bell
audio_path ${this.folder}
snd_path ${this.folder}
call_max_calls 4
statmode_default off
${this.options.config ?? ''}
${modules.map((module) => `module ${module}.so`).join('\n')}
module_tmp account.so
module_app menu.so
module_app ctrl_tcp.so
`,
    );
    write(
      'accounts',
      `${name ? `"${name}" ` : ''}<sip:${number}@${domain}>;auth_pass=${password};answermode=${answer};regint=600` +
        `;audio_codecs=${codecs.map((codec) => codecNames[codec])}${this.options.accountParameters ?? ''}\n`,
    );
  }
}
