/** The real drachtio and FreeSWITCH from PATH, started by the scripts that owners use. */
import { randomBytes } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readdirSync, renameSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';
import type { EngineOptions, FreeSwitchOptions } from '../../server/engine/engine.js';
import { startFreeSwitch } from '../../server/engine/freeswitch/index.js';
import { projectRoot, type Settings } from './gateway.js';
import { findProgram, makeFolder, Program } from './program.js';
import { until } from './wait.js';

/** FreeSWITCH takes seconds to make its key, so the first one is kept for later runs. */
const keptKey = join(projectRoot, 'node_modules/.cache/ringdown-lab/dtls-srtp.pem');

/** Sends `text`, and gives what has come back once `complete` matches it, or the connection ends. */
export function exchange(port: number, text: string, complete: RegExp, host = '127.0.0.1') {
  return new Promise<string>((resolve, reject) => {
    let received = '';
    const socket = connect(port, host).setEncoding('utf8').setNoDelay(true);
    socket.setTimeout(10_000, () => socket.destroy(new Error(`${host}:${port} does not answer`)));
    socket.on('error', reject).on('close', () => resolve(received));
    socket.on('data', (data) => complete.test((received += data)) && socket.destroy());
    socket.write(text);
  });
}

abstract class Service {
  readonly secret = randomBytes(16).toString('hex');
  program?: Program;
  private earlierLog = '';

  constructor(
    private readonly name: string,
    readonly controlPort: number,
  ) {}

  abstract get settings(): Settings;
  protected abstract answers(): Promise<boolean>;

  get url() {
    return `tcp://:${this.secret}@127.0.0.1:${this.controlPort}`;
  }

  get log() {
    return this.earlierLog + (this.program?.output ?? '');
  }

  /** Runs the start script, and does not wait. */
  run(settings: Settings = {}) {
    if (!findProgram(this.name)) {
      throw new Error(`"${this.name}" is not on PATH. The freeswitch engine is tested against the real one.`);
    }
    const env = { ...process.env, ...this.settings, ...settings };
    return new Program('sh', [join(projectRoot, `freeswitch/start-${this.name}.sh`)], { env });
  }

  /** Does nothing if it runs already. */
  async start(settings?: Settings) {
    if (this.program?.running) return;
    this.earlierLog = this.log;
    this.program = this.run(settings);
    await this.program.ready(() => this.answers().catch(() => false), 80_000);
  }

  async stop() {
    await this.program?.stop();
  }

  async kill() {
    await this.program?.kill();
  }

  async restart() {
    await this.kill();
    await this.start();
  }

  async freeze() {
    const { child } = this.program!;
    child.kill('SIGSTOP');
    // Its threads go on for a moment after the signal is sent.
    const tasks = `/proc/${child.pid}/task`;
    const statusOf = (task: string) => readFile(`${tasks}/${task}/status`, 'utf8').catch(() => '');
    await until('every thread to stop', async () =>
      (await Promise.all(readdirSync(tasks).map(statusOf))).every((status) => status.includes('State:\tT')),
    );
  }

  thaw() {
    this.program!.child.kill('SIGCONT');
  }
}

export class Drachtio extends Service {
  readonly sipPort = this.controlPort + 2;

  constructor(firstPort: number) {
    super('drachtio', firstPort);
  }

  get settings() {
    return {
      DRACHTIO_SECRET: this.secret,
      DRACHTIO_CONTROL_PORT: `${this.controlPort}`,
      DRACHTIO_SIP_PORT: `${this.sipPort}`,
      DRACHTIO_LOG_LEVEL: process.env.DRACHTIO_LOG_LEVEL ?? 'info',
    };
  }

  async accepts(secret: string) {
    const request = `lab|authenticate|${secret}|`;
    return /\|OK\|udp|\|OK\|tcp/.test(
      await exchange(this.controlPort, `${request.length}#${request}`, /OK\|/),
    );
  }

  protected answers() {
    return this.accepts(this.secret);
  }
}

export class FreeSwitch extends Service {
  readonly sipPort = this.controlPort + 1;
  private readonly folder = makeFolder('freeswitch');

  constructor(
    firstPort: number,
    private readonly portCount: number,
  ) {
    super('freeswitch', firstPort);
  }

  get settings() {
    return {
      FREESWITCH_SECRET: this.secret,
      FREESWITCH_CONTROL_PORT: `${this.controlPort}`,
      FREESWITCH_SIP_PORT: `${this.sipPort}`,
      FREESWITCH_RTP_PORTS: `${this.controlPort + 2}-${this.controlPort + this.portCount - 2}`,
      FREESWITCH_STATE_DIR: this.folder,
      FREESWITCH_LOG_LEVEL: process.env.FREESWITCH_LOG_LEVEL ?? 'notice',
    };
  }

  override async start(settings?: Settings) {
    const key = join(this.folder, 'certs/dtls-srtp.pem');
    for (const file of [key, keptKey]) mkdirSync(dirname(file), { recursive: true });
    if (existsSync(keptKey)) copyFileSync(keptKey, key);
    await super.start(settings);
    if (existsSync(keptKey)) return;
    copyFileSync(key, `${keptKey}.${this.secret}`);
    renameSync(`${keptKey}.${this.secret}`, keptKey);
  }

  async api(command: string) {
    const all = await exchange(
      this.controlPort,
      `auth ${this.secret}\n\napi ${command}\n\nexit\n\n`,
      /\+OK bye/,
    );
    const reply = /api\/response\nContent-Length: (\d+)\n\n(.*)/s.exec(all);
    if (!reply) throw new Error(`FreeSWITCH did not answer "${command}": ${all}`);
    return reply[2].slice(0, Number(reply[1]));
  }

  /** `show channels` reads a table that is written with a delay, so the live count is asked for too. */
  async channels() {
    const [shown, status] = await Promise.all([this.api('show channels as json'), this.api('status')]);
    return Math.max(JSON.parse(shown).row_count, Number(/^(\d+) session\(s\) - peak/m.exec(status)![1]));
  }

  protected async answers() {
    return /is ready/.test(await this.api('status')) && /RUNNING/.test(await this.api('sofia status'));
  }
}

export interface FreeSwitchLabOptions {
  firstPort: number;
  portCount?: number;
  servers?: number;
}

export class FreeSwitchLab {
  readonly drachtio: Drachtio;
  readonly servers: FreeSwitch[];

  constructor({ firstPort, portCount = 400, servers = 1 }: FreeSwitchLabOptions) {
    const each = 2 * Math.floor((portCount - 4) / servers / 2);
    this.drachtio = new Drachtio(firstPort);
    this.servers = Array.from({ length: servers }, (_, i) => new FreeSwitch(firstPort + 4 + i * each, each));
  }

  /** The gateway's settings. */
  get env() {
    return {
      RINGDOWN_ENGINE: 'freeswitch',
      RINGDOWN_DRACHTIO_URL: this.drachtio.url,
      RINGDOWN_FREESWITCH_URLS: this.servers.map(({ url }) => url).join(),
    };
  }

  get sipPort() {
    return this.drachtio.sipPort;
  }

  get log() {
    return [this.drachtio, ...this.servers].map(({ log }) => log).join('\n');
  }

  /** The engine alone, in the test's own process. */
  async startEngine(options: EngineOptions & Partial<FreeSwitchOptions>) {
    const socket = ({ controlPort, secret }: Service) => ({ host: '127.0.0.1', port: controlPort, secret });
    const sockets = { drachtio: socket(this.drachtio), freeswitches: this.servers.map(socket) };
    const engine = await startFreeSwitch({ ...sockets, gatewayAddress: '127.0.0.1', ...options });
    await until(
      () => `the engine: ${engine.missing()}`,
      () => engine.missing().length === 0,
    );
    return engine;
  }

  /** On all the servers that run. */
  async channels() {
    const running = this.servers.filter(({ program }) => program?.running);
    return (await Promise.all(running.map((server) => server.channels()))).reduce((a, b) => a + b, 0);
  }

  /** Starts whatever does not run. */
  async start() {
    await Promise.all([this.drachtio, ...this.servers].map((service) => service.start()));
    return this;
  }

  async stop() {
    await Promise.all([this.drachtio, ...this.servers].map((service) => service.kill()));
  }
}

export async function startFreeSwitchLab(options: FreeSwitchLabOptions) {
  const lab = new FreeSwitchLab(options);
  return lab.start().catch(async (error) => {
    await lab.stop();
    throw error;
  });
}
