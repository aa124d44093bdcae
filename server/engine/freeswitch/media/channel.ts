import { within } from '../../../util/clock.js';
import { deferred } from '../../../util/deferred.js';
import type { EslEvent, MrfEndpoint } from '../libraries.js';
import { command } from './command.js';
import type { NewChannel, Server } from './server.js';
import type { ChannelDialog } from './signalling.js';

const patienceMs = 5000;
const notBack =
  'FreeSWITCH did not connect back within 4 s. It is overloaded, or cannot reach RINGDOWN_GATEWAY_ADDRESS';

/** One FreeSWITCH channel. Whatever waits on it gives up when it ends. */
export class Channel {
  readonly uuid: string;
  readonly dialog: ChannelDialog;
  over = false;
  private readonly ending = deferred();
  readonly ended = this.ending.promise;
  private readonly waiting = new Set<() => void>();

  /** Gives a channel that has not answered yet. */
  static async open(server: Server, offer: string): Promise<Channel> {
    const made = server.createChannel(offer);
    // Before the channel is told to answer, this can only fail.
    const refused = made.answer.then(() => made.endpoint);
    const endpoint = await Promise.race([made.endpoint, refused]).catch((cause: unknown) => {
      const late = cause instanceof Error && cause.message === 'Connection timeout';
      throw late ? new Error(notBack) : cause;
    });
    return new Channel(server, endpoint, made);
  }

  private constructor(
    private readonly server: Server,
    private readonly endpoint: MrfEndpoint,
    private readonly made: NewChannel,
  ) {
    this.uuid = endpoint.uuid;
    this.dialog = made.dialog;
    const end = (): void => {
      this.over = true;
      this.ending.resolve();
      for (const giveUp of this.waiting) giveUp();
    };
    const socket = endpoint.conn?.socket;
    if (!socket || socket.destroyed) {
      end();
      return;
    }
    // The library's listener writes to the console.
    endpoint.conn.removeAllListeners('error').on('error', () => socket.destroy());
    endpoint.conn.subscribe('CHANNEL_BRIDGE CHANNEL_PARK SEND_RTCP_MESSAGE');
    endpoint.on('destroy', end);
    socket.on('close', end);
  }

  /** `done` settles once media flows, which for a browser is after ICE and DTLS. */
  async answer(variables: Record<string, string>): Promise<{ sdp: string; done: Promise<boolean> }> {
    await this.set(variables);
    const finished = new Promise<EslEvent>((resolve) =>
      this.endpoint.conn?.execute('answer', 'now', resolve),
    );
    const done = this.whileOpen(finished).then((event) => event?.getHeader('Answer-State') === 'answered');
    const sdp = await within(this.server.options.clock, patienceMs, this.made.answer);
    if (sdp === undefined) throw new Error('FreeSWITCH did not answer');
    return { sdp, done };
  }

  async set(variables: Record<string, string>): Promise<void> {
    const pairs = Object.entries(variables).map(([name, value]) => `${name}=${value}`);
    await this.api('uuid_setvar_multi', pairs.join(';'));
  }

  /** Runs `name UUID words…`. Gives `undefined` if the channel has ended. */
  async api(name: string, ...words: string[]): Promise<string | undefined> {
    const line = command(name, this.uuid, ...words);
    if (this.over) return undefined;
    const reply = new Promise<EslEvent>((resolve) => this.endpoint.conn?.api(line, resolve));
    const text = (await this.expect(reply, name))?.getBody().trim();
    if (text?.startsWith('-ERR') && !/no such channel/i.test(text)) throw new Error(`${name}: ${text}`);
    return text?.startsWith('-ERR') ? undefined : text;
  }

  on(event: 'DTMF' | 'SEND_RTCP_MESSAGE', listener: (event: EslEvent) => void): void {
    this.endpoint.conn?.on(`esl::event::${event}::${this.uuid}`, listener);
  }

  /** Call this before the command that causes the event. */
  async next(event: 'CHANNEL_BRIDGE' | 'CHANNEL_PARK'): Promise<void> {
    const name = `esl::event::${event}::${this.uuid}`;
    await this.expect(new Promise((resolve) => this.endpoint.conn?.once(name, resolve)), event);
  }

  /** The result, or `undefined` if the channel ends first. Rejects if FreeSWITCH takes too long. */
  async expect<T>(promise: Promise<T>, what: string): Promise<T | undefined> {
    const boxed = this.whileOpen(promise).then((value) => ({ value }));
    const result = await within(this.server.options.clock, patienceMs, boxed);
    if (!result) throw new Error(`FreeSWITCH took too long over ${what}`);
    return result.value;
  }

  /** Never rejects. */
  async close(): Promise<void> {
    // On the server's connection, because the channel's own may be what has failed.
    void this.server.api('uuid_kill', this.uuid);
    await within(this.server.options.clock, patienceMs, this.ended);
    this.endpoint.conn?.socket?.destroy();
  }

  private whileOpen<T>(promise: Promise<T>): Promise<T | undefined> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => resolve(undefined);
      this.waiting.add(giveUp);
      promise.then(resolve, reject).finally(() => this.waiting.delete(giveUp));
      if (this.over) giveUp();
    });
  }
}
