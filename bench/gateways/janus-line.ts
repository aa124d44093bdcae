/** A client of Janus's SIP plugin over its WebSocket API. It runs in a page and in the load generator. */
import { usernameOf, type Access } from './subjects/subject.js';

type JanusAccess = Extract<Access, { kind: 'janus' }>;

interface Reply {
  janus: string;
  data?: { id: number };
  error?: { reason: string };
  jsep?: { sdp: string };
  plugindata?: { data: { error?: string; result?: { event: string; reason?: string } } };
}

/** As often as janus.js sends them. */
const keepAliveMs = 25_000;

export class JanusLine {
  private ids: { session_id?: number; handle_id?: number } = {};
  private transactions = 0;
  private waiter?: (reply: Reply) => void;
  private readonly keepAlive = setInterval(() => this.send({ janus: 'keepalive' }), keepAliveMs);

  /** `socket` is open, with the protocol `janus-protocol`. */
  constructor(
    private readonly socket: Pick<WebSocket, 'send' | 'close' | 'onmessage'>,
    private readonly access: JanusAccess,
  ) {
    socket.onmessage = ({ data }) => this.waiter?.(JSON.parse(String(data)) as Reply);
  }

  async register(line: number): Promise<void> {
    const { domain, secret } = this.access;
    const user = usernameOf(line);
    this.ids.session_id = (await this.ask({ janus: 'create' }, 'success')).data!.id;
    this.ids.handle_id = (
      await this.ask({ janus: 'attach', plugin: 'janus.plugin.sip' }, 'success')
    ).data!.id;
    const account = {
      username: `sip:${user}@${domain}`,
      authuser: user,
      secret: secret + user,
      proxy: `sip:${domain}`,
    };
    await this.ask({ janus: 'message', body: { request: 'register', ...account } }, 'registered');
  }

  /** Resolves to the SDP answer. */
  async call(number: string, sdp: string): Promise<string> {
    const body = { request: 'call', uri: `sip:${number}@${this.access.domain}` };
    return (await this.ask({ janus: 'message', body, jsep: { type: 'offer', sdp } }, 'accepted')).jsep!.sdp;
  }

  trickle(candidate: object | null): void {
    this.send({ janus: 'trickle', candidate: candidate ?? { completed: true } });
  }

  hangUp(): void {
    this.send({ janus: 'message', body: { request: 'hangup' } });
  }

  close(): void {
    clearInterval(this.keepAlive);
    this.socket.close();
  }

  private send(message: object): void {
    this.socket.send(JSON.stringify({ ...this.ids, ...message, transaction: String(this.transactions++) }));
  }

  private ask(message: object, wanted: string): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.waiter = (reply) => {
        const { error, result } = reply.plugindata?.data ?? {};
        const event = result?.event ?? reply.janus;
        if (event === wanted) resolve(reply);
        else if (error || /^(error|hangup|registration_failed)$/.test(event))
          reject(new Error(`Janus: ${error ?? reply.error?.reason ?? result?.reason ?? event}`));
      };
      this.send(message);
    });
  }
}
