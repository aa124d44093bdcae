import { EventEmitter } from 'node:events';
import { SipResponse } from '../../../sip/syntax/message.js';
import { type Address, hostPort } from '../../../util/network.js';
import type { FreeSwitchOptions } from '../../engine.js';
import type {
  Hop,
  InviteHandler,
  OutgoingInvite,
  OutgoingRequest,
  SipStack,
  SipStackEvents,
} from '../../sip-stack.js';
import { Link } from '../link.js';
import { Agent } from './agent.js';
import { Drachtio, transactionMs } from './drachtio.js';

const anotherClient =
  'drachtio passes some incoming calls to another client, where they are lost. Stop any other gateway that uses it. If there is none, restart drachtio: it has kept the connection of one that was killed.';

const notConnected = (): SipResponse => new SipResponse(503, 'drachtio is not connected');

export class DrachtioStack extends EventEmitter<SipStackEvents> implements SipStack {
  private readonly link: Link<Drachtio>;
  private agent?: Agent;
  /** Dialogs that were lost with the last connection. A drachtio that has only been cut off still has them. */
  private orphans: { stackDialogId: string; uri: string }[] = [];

  constructor(private readonly options: FreeSwitchOptions) {
    super();
    const { drachtio, clock, log } = options;
    this.link = new Link({
      name: `drachtio at ${hostPort({ address: drachtio.host, port: drachtio.port })}`,
      clock,
      log,
      connect: () => new Drachtio(drachtio, clock, log),
      opened: (connection) => this.adopt(connection),
    });
  }

  get ready(): boolean {
    return this.agent !== undefined;
  }

  get dialogs(): number {
    return this.agent?.dialogs.size ?? 0;
  }

  missing(): string[] {
    return this.link.missing;
  }

  async contactAddress(hop: Hop): Promise<Address | undefined> {
    return this.agent?.routes.contact(hop);
  }

  async request(request: OutgoingRequest): Promise<SipResponse> {
    return this.agent?.send(request) ?? notConnected();
  }

  invite(request: OutgoingRequest, handler: InviteHandler): OutgoingInvite {
    if (this.agent) return this.agent.invite(request, handler);
    return { result: Promise.resolve({ response: notConnected() }), cancel: () => undefined };
  }

  close(): void {
    this.link.close();
  }

  private adopt(drachtio: Drachtio): void {
    drachtio.tap = this.options.tap;
    const agent = (this.agent = new Agent(drachtio, this, this.options));
    for (const orphan of this.orphans.splice(0))
      drachtio.send({ method: 'BYE', ...orphan }, {}).limit(transactionMs);
    drachtio.onEnd(() => {
      this.agent = undefined;
      const dialogs = [...agent.dialogs.values()];
      this.orphans = dialogs.map(({ id, remoteTarget }) => ({ stackDialogId: id, uri: remoteTarget }));
      for (const dialog of dialogs) dialog.lose();
      this.emit('ready', false);
    });
    this.emit('ready', true);
    void agent.rollCall.findsAnotherClient().then((found) => found && this.options.log.error(anotherClient));
  }
}
