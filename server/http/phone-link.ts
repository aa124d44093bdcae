import type { RawData, WebSocket } from 'ws';
import type { ZodType } from 'zod';
import type { AgentNews } from '../../protocol/agent-socket.js';
import { describeIssues } from '../../protocol/common.js';
import type { ClientMessage, ServerMessage } from '../../protocol/phone.js';
import { closeCodes, maxMessageBytes } from '../../protocol/socket.js';
import type { Link } from '../calls/visit.js';
import type { Hello } from '../calls/visits.js';
import { Timer, type Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { TokenBucket } from '../util/pacer.js';
import { SerialQueue } from '../util/queue.js';

const helloMs = 10_000;
const tickMs = 2000;
/** In ticks. Browsers answer these pings themselves, even for a tab that is frozen. */
const liveness = { inCall: { pingAfter: 1, deadAfter: 4 }, idle: { pingAfter: 5, deadAfter: 12 } };
/** An offer makes a media endpoint, which costs far more than any other message. */
const offerCost = 10;
const maxUnsentBytes = 1 << 20;

/** Messages beyond a visitor's. */
type Extension = { type: `agent-${string}` };

/** Whoever the link belongs to: a visitor, or a campaign's agent. */
export interface Guest<Extra extends Extension> {
  inCall(): boolean;
  receive(message: Exclude<ClientMessage, { type: 'hello' | 'ping' }> | Extra): void;
  linkClosed(link: PhoneLink<Extra>): void;
}

export interface PhoneLinkContext<Extra extends Extension> {
  clock: Clock;
  log: Log;
  schema: ZodType<ClientMessage | Extra>;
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
    if (!this.allowance.take(typeof message !== 'string' && 'offer' in message ? offerCost : 1)) {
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

  private async dispatch(message: ClientMessage | Extra): Promise<void> {
    if (message.type === 'ping') this.send({ type: 'pong' });
    else if (message.type !== 'hello' && this.visit) this.visit.receive(message);
    else if (message.type === 'hello' && this.hello.pending) {
      this.hello.clear();
      this.visit = (await this.context.admit(this, message)) ?? undefined;
    } else this.send({ type: 'error', code: 'bad-state', message: '"hello" comes first, and once.' });
  }
}
