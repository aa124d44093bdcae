import { randomUUID } from 'node:crypto';
import { isIPv4 } from 'node:net';
import { parseHostPort } from '../../../sip/syntax/fields.js';
import type { ControlSocket, FreeSwitchOptions } from '../../engine.js';
import {
  catchDataErrors,
  EslConnection,
  Mrf,
  type MrfEndpoint,
  MrfMediaServer,
  type SrfHeaders,
} from '../libraries.js';
import { Connection } from '../link.js';
import { ServerAddresses } from './addresses.js';
import { command } from './command.js';
import { ChannelDialog, Signalling } from './signalling.js';

const profile = 'drachtio_mrf';
/** How long FreeSWITCH keeps our channels once it stops hearing from us. */
const leaseSeconds = 10;

export interface NewChannel {
  dialog: ChannelDialog;
  endpoint: Promise<MrfEndpoint>;
  /** FreeSWITCH's SDP, which it sends once the channel is told to answer. */
  answer: Promise<string>;
}

/** A connection to one FreeSWITCH. */
export class Server extends Connection {
  addresses!: ServerAddresses;
  /** Open sessions. */
  load = 0;
  private readonly owner = randomUUID();
  private readonly control: EslConnection;
  private mrf?: MrfMediaServer;
  private signalling?: Signalling;
  private readonly inviting = new Map<string, (headers: SrfHeaders) => void>();
  private leaseTask?: string;

  constructor(
    private readonly target: ControlSocket,
    readonly options: FreeSwitchOptions,
  ) {
    super(options.clock);
    const control = new EslConnection(target.host, target.port, target.secret, () => {
      this.setUp().catch((error) => this.end(error));
    });
    this.control = control;
    control.closing = true;
    control.on('error', (error) => this.end(error));
    control.on('esl::event::auth::fail', () => this.end('it refused the secret in RINGDOWN_FREESWITCH_URLS'));
    control.on('esl::event::raw::text/rude-rejection', () =>
      this.end('FREESWITCH_GATEWAYS leaves this gateway out'),
    );
    const socket = control.socket!.setNoDelay(true);
    socket.on('connect', () => catchDataErrors(socket, (error) => this.end(error)));
    socket.on('close', () => this.end('it closed the connection'));
  }

  /** Gives FreeSWITCH's reply. Never settles once the connection has ended. */
  api(...words: string[]): Promise<string> {
    return new Promise((resolve) => {
      const line = command(...words);
      if (!this.fault) this.control.api(line, (event) => resolve(event.getBody().trim()));
    });
  }

  createChannel(offer: string): NewChannel {
    const dialog = new ChannelDialog(this.signalling!);
    const answer = new Promise<string>((resolve) => {
      this.inviting.set(dialog.id, (headers) => resolve(dialog.offer(offer, { headers })));
    });
    const headers = {
      'X-Ringdown-Channel': dialog.id,
      'X-Ringdown-Owner': this.owner,
      'X-Ringdown-Secret': this.target.secret,
    };
    return { dialog, answer, endpoint: this.mrf!.createEndpoint({ headers }) };
  }

  /**
   * Also renews the lease. A bridged channel outlives its sockets, so FreeSWITCH always has a task pending
   * that hangs up our channels, and only a gateway that is alive keeps putting it off.
   */
  protected ping(): void {
    const hangUp = ['hupall', 'NORMAL_CLEARING', 'sip_h_X-Ringdown-Owner', this.owner];
    void this.api('sched_api', `+${leaseSeconds}`, 'ringdown', ...hangUp).then((reply) => {
      const task = /^\+OK Added: (\d+)/.exec(reply)?.[1];
      if (!task) return this.end(`it cannot schedule a task (${reply})`);
      this.markAlive();
      if (this.leaseTask) void this.api('sched_del', this.leaseTask);
      this.leaseTask = task;
    });
  }

  protected release(): void {
    // Spares the wait for the lease, if FreeSWITCH still listens.
    const { socket } = this.control;
    if (socket?.writable && this.leaseTask) {
      socket.write(`api ${command('hupall', 'NORMAL_CLEARING', 'sip_h_X-Ringdown-Owner', this.owner)}\n\n`);
    }
    socket?.destroy();
    this.signalling?.close();
    this.mrf?._server?.close();
  }

  private async setUp(): Promise<void> {
    this.markAlive();
    const host = this.control.socket?.remoteAddress ?? '';
    const [status, bound, publicIp] = await Promise.all([
      this.api('sofia', 'status'),
      this.api('global_getvar', 'ringdown_media_address'),
      this.api('global_getvar', 'ringdown_public_ip'),
    ]);
    if (bound.startsWith('-ERR') || !bound) throw new Error('it was not started by start-freeswitch.sh');
    if (!new RegExp(`${profile}.*RUNNING.*\\(TLS\\)`).test(status))
      throw new Error('its SIP profile is not running');
    const address = (text: string): string | undefined => (isIPv4(text) ? text : undefined);
    this.addresses = new ServerAddresses(
      { host, bound: address(bound), publicIp: address(publicIp) },
      this.options,
    );

    const port = parseHostPort((await this.startMrf(host)).sip.ipv4.dtls.address ?? '')?.port;
    if (this.fault) return this.release();
    this.signalling = new Signalling(
      { address: host, port: port ?? 5061 },
      { opened: () => this.markOpen(), failed: (cause) => this.end(cause) },
    );
    this.ping();
  }

  private startMrf(host: string): Promise<MrfMediaServer> {
    // The dialog is reported at once, so the library's 4 s limit covers only the channel's arrival.
    const createUAC = (_uri: string, { headers }: { headers: SrfHeaders }): Promise<{ destroy(): void }> => {
      const id = headers['X-Ringdown-Channel'] ?? '';
      this.inviting.get(id)?.(headers);
      this.inviting.delete(id);
      return Promise.resolve({ destroy: () => undefined });
    };
    const { gatewayAddress } = this.options;
    const parent = new Mrf({ createUAC });
    const mrf = new MrfMediaServer(this.control, parent, gatewayAddress, 0, undefined, undefined, profile);
    this.mrf = mrf;
    // Keeps the library from writing to the console when the connection ends.
    mrf.closing = true;
    mrf.on('error', (error) => this.end(error));
    mrf.on('connect', () => {
      if (this.fault) mrf._server?.close();
      mrf._server?.on('connection::open', ({ socket }: EslConnection) => {
        if (!socket) return;
        catchDataErrors(socket.setNoDelay(true), () => socket.destroy());
        if (this.addresses.isServer(socket.remoteAddress ?? host))
          socket.on(
            'close',
            this.onEnd(() => socket.destroy()),
          );
        else socket.destroy();
      });
    });
    return new Promise((resolve) => mrf.once('ready', () => resolve(mrf)));
  }
}
