import type { RawData, WebSocket } from 'ws';
import type { ZodType } from 'zod';
import type { AgentNews } from '../../protocol/agent-socket.js';
import { describeIssues } from '../../protocol/common.js';
import type { ClientMessage, ServerMessage } from '../../protocol/phone.js';
import type { Site } from '../../protocol/sites.js';
import { closeCodes, maxMessageBytes, preparedMs } from '../../protocol/socket.js';
import type { PathSlot } from '../calls/prepared-paths.js';
import type { Link } from '../calls/visit.js';
import type { Hello } from '../calls/visits.js';
import type { Line } from '../pool/line.js';
import { Timer, type Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { TokenBucket } from '../util/pacer.js';
import { SerialQueue } from '../util/queue.js';

const helloMs = 10_000;
const tickMs = 2000;
/** In ticks. Browsers answer these pings themselves, even for a tab that is frozen. */
const liveness = { inCall: { pingAfter: 2, deadAfter: 4 }, idle: { pingAfter: 5, deadAfter: 12 } };
/** An offer makes a media endpoint, which costs far more than any other message. `prepare` has limits of its own. */
const offerCost = 10;
const maxUnsentBytes = 1 << 20;

/** Messages beyond a visitor's. */
type Extension = { type: `agent-${string}` };

/** Whoever the link belongs to: a visitor, or a campaign's agent. */
export interface Guest<Extra extends Extension> {
  readonly site?: Site;
  readonly line?: Line;
  inCall(): boolean;
  receive(
    message: Exclude<ClientMessage, { type: 'hello' | 'ping' | 'prepare' | 'unprepare' }> | Extra,
  ): void;
  linkClosed(link: PhoneLink<Extra>): void;
}

export interface PhoneLinkContext<Extra extends Extension> {
  clock: Clock;
  log: Log;
  schema: ZodType<ClientMessage | Extra>;
  /** For a socket that may prepare its audio path. */
  media?: PathSlot;
  /** The socket's site, if it would admit this token. */
  siteFor?(siteToken?: string): Promise<Site | undefined>;
  admit(link: PhoneLink<Extra>, hello: Hello): Promise<Guest<Extra> | void>;
}

function parse<Message>(schema: ZodType<Message>, data: RawData, isBinary: boolean): Message | string {
  if (isBinary || !Buffer.isBuffer(data)) return 'A message must be JSON text.';
  if (data.length > maxMessageBytes) return `A message may have ${maxMessageBytes} bytes at most.`;
  try {
    const parsed = schema.safeParse(JSON.parse(data.toString()));
    return parsed.success ? parsed.data : describeIssues(parsed.error);
  } catch {
    return 'The message is not valid JSON.';
  }
}

/** One phone's WebSocket: its messages checked, its rate limited, and its silence noticed. */
export class PhoneLink<Extra extends Extension = never> implements Link {
  private visit?: Guest<Extra>;
  readonly media?: PathSlot;
  private hasPrepared = false;
  /** Checking a token takes a moment, and what follows the hello must wait for it. */
  private readonly inbox = new SerialQueue();
  private silentTicks = 0;
  private pace = liveness.idle;
  private readonly hello: Timer;
  private readonly ticker: Timer;
  private readonly allowance: TokenBucket;

  constructor(
    private readonly socket: WebSocket,
    private readonly context: PhoneLinkContext<Extra>,
  ) {
    this.media = context.media;
    this.allowance = new TokenBucket(context.clock, { burst: 100, perSecond: 20 });
    this.hello = new Timer(context.clock);
    this.ticker = new Timer(context.clock);
    this.hello.set(helloMs, () => this.close(closeCodes.misbehaved, 'No hello came.'));
    this.ticker.every(tickMs, () => this.tick());
    socket.on('pong', () => (this.silentTicks = 0));
    socket.on('ping', () => this.allowance.take() || socket.terminate());
    socket.on('message', (data, isBinary) => this.receive(data, isBinary));
    // ws follows an error with a close frame that names it.
    socket.on('error', () => undefined);
    socket.on('close', () => {
      this.hello.clear();
      this.ticker.clear();
      this.media?.close();
      void this.inbox.run(() => this.visit?.linkClosed(this));
    });
  }

  send(message: ServerMessage | AgentNews): void {
    if (this.socket.bufferedAmount > maxUnsentBytes) this.socket.terminate();
    else this.socket.send(JSON.stringify(message));
  }

  close(code: number, reason: string): void {
    // RFC 6455 §5.5 leaves 123 bytes for the reason.
    this.socket.close(code, reason.replace(/[^ -~]/g, '?').slice(0, 123));
    this.hello.clear();
    // A peer that never answers the close must not keep its line.
    if (this.socket.readyState !== this.socket.CLOSED) this.ticker.set(tickMs, () => this.socket.terminate());
  }

  private tick(): void {
    const pace = this.visit?.inCall() ? liveness.inCall : liveness.idle;
    // An idle phone is seldom pinged, so its silence until a call starts does not count.
    if (pace !== this.pace) this.silentTicks = 0;
    const { pingAfter, deadAfter } = (this.pace = pace);
    if (++this.silentTicks >= deadAfter) this.socket.terminate();
    else if (this.silentTicks >= pingAfter) this.socket.ping();
  }

  private receive(data: RawData, isBinary: boolean): void {
    if (this.socket.readyState !== this.socket.OPEN) return;
    this.silentTicks = 0;
    const message = parse(this.context.schema, data, isBinary);
    const isOffer = typeof message !== 'string' && 'offer' in message && message.type !== 'prepare';
    if (!this.allowance.take(isOffer ? offerCost : 1)) {
      return this.close(closeCodes.misbehaved, 'Messages came too fast.');
    }
    if (typeof message === 'string') return this.send({ type: 'error', code: 'bad-message', message });
    this.inbox
      .run(() => this.dispatch(message))
      .catch((error: unknown) => {
        this.context.log.error(`A phone's "${message.type}" failed: ${messageOf(error)}`);
        this.close(1011, 'The gateway failed.');
      });
  }

  private async prepare({ offer, siteToken }: Extract<ClientMessage, { type: 'prepare' }>): Promise<void> {
    const { visit, hello } = this;
    const site = visit?.site ?? (await this.context.siteFor?.(siteToken));
    if (!site || !this.media) return;
    if (hello.pending && !this.hasPrepared) hello.set(preparedMs, () => this.close(1000, 'No call came.'));
    this.hasPrepared = true;
    // The messages that follow need not wait for the media server.
    void this.media
      .prepare(site, offer, visit?.line?.account.codec)
      .then((sdp) => sdp && this.send({ type: 'media-answer', id: offer.id, sdp }));
  }

  private async dispatch(message: ClientMessage | Extra): Promise<void> {
    if (message.type === 'ping') this.send({ type: 'pong' });
    else if (message.type === 'prepare') await this.prepare(message);
    else if (message.type === 'unprepare') this.media?.drop();
    else if (message.type !== 'hello' && this.visit) this.visit.receive(message);
    else if (message.type === 'hello' && this.hello.pending) {
      this.hello.clear();
      this.visit = (await this.context.admit(this, message)) ?? undefined;
    } else this.send({ type: 'error', code: 'bad-state', message: '"hello" comes first, and once.' });
  }
}
