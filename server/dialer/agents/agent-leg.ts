import type { CallView, Ending, LiveState, Peer } from '../../../protocol/call.js';
import type { ClientMessage, MediaOffer, ServerMessage } from '../../../protocol/phone.js';
import { BrowserLeg } from '../../calls/browser-leg.js';
import { Leg } from '../../calls/leg.js';
import type { Codec, MediaSession } from '../../engine/media-server.js';
import { Timer, type Clock } from '../../util/clock.js';
import type { Log } from '../../util/log.js';

/** For the page to answer and connect its audio, while a contact waits. */
const connectMs = 8000;

/** The leg's states are the gateway's side of things, and the page shows the agent's. */
const mirrored: Partial<Record<LiveState, LiveState>> = {
  'local-held': 'remote-held',
  'remote-held': 'local-held',
};

export interface AgentLegOptions {
  callId: string;
  /** As the page shows them. */
  contact: Peer;
  codec: Codec;
  clock: Clock;
  log: Log;
  send(message: ServerMessage): void;
}

/** A browser agent's side of a contact's call. To the page it is an incoming call. */
export class AgentLeg extends Leg {
  readonly browser: BrowserLeg;
  private media?: MediaSession;
  private answeredAt?: number;
  private ending?: Ending;
  private readonly deadline: Timer;

  constructor(private readonly options: AgentLegOptions) {
    super({ number: '' });
    this.state = 'incoming';
    this.deadline = new Timer(options.clock);
    this.browser = new BrowserLeg({
      ...options,
      answered: (id, sdp) => options.send({ type: 'media-answer', id, sdp }),
      changed: () => {
        this.endpoint = this.browser.endpoint;
        this.emit('change');
      },
      failed: () => this.lose('browser-media-failed'),
    });
    this.on('change', () => this.show());
    void this.browser.ready.then((connected) => {
      if (!connected) return;
      this.deadline.clear();
      this.answeredAt = options.clock.now();
      this.markAnswered();
    });
  }

  dial(media: MediaSession): Promise<void> {
    if (!this.signal.aborted) {
      this.media = media;
      this.deadline.set(connectMs, () => this.lose('browser-media-failed'));
      this.show();
    }
    return Promise.resolve();
  }

  sendDtmf(digit: string): Promise<undefined> {
    this.options.send({ type: 'dtmf', digit });
    return Promise.resolve(undefined);
  }

  /** False if the message does not fit the call's state, or is not for an agent to send. */
  press(message: ClientMessage): boolean {
    switch (message.type) {
      case 'answer':
        return this.apply('pick-up') && this.attach(message.offer);
      case 'media':
        return this.state !== 'incoming' && this.attach(message.offer);
      case 'hold':
      case 'resume':
        this.apply(message.type === 'hold' ? 'remote-hold' : 'remote-resume');
        return this.isAnswered;
      case 'dtmf':
        return this.isAnswered && this.emit('dtmf', message.digit);
      case 'hang-up':
        this.ending = { state: this.isAnswered ? 'completed' : 'rejected', cause: 'local' };
        this.end({ ...this.ending, cause: 'remote' });
        return true;
      default:
        return false;
    }
  }

  lose(cause: 'browser-media-failed' | 'browser-gone' | 'ended-by-admin'): void {
    this.end((this.ending ??= { state: cause === 'browser-media-failed' ? 'error' : 'completed', cause }));
  }

  show(): void {
    const { callId: id, contact: peer, clock } = this.options;
    const view: CallView = {
      ...{ id, peer, direction: 'in' },
      state: mirrored[this.state] ?? this.state,
      elapsedMs: this.answeredAt === undefined ? undefined : clock.now() - this.answeredAt,
      needsMedia: this.browser.needsOffer,
      ...this.ending,
    };
    if (this.media) this.options.send({ type: 'call', call: view });
  }

  protected release(): Promise<void> {
    this.ending ??= { state: this.isAnswered ? 'completed' : 'cancelled', cause: 'remote' };
    this.deadline.clear();
    this.browser.close();
    this.show();
    this.media = undefined;
    return Promise.resolve();
  }

  private attach(offer: MediaOffer): boolean {
    if (this.media) void this.browser.attach(this.media, offer);
    return this.media !== undefined;
  }
}
