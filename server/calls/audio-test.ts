import type { MediaOffer, ServerMessage } from '../../protocol/phone.js';
import { Robot } from '../audio/robot.js';
import type { Codec } from '../engine/media-server.js';
import { Timer } from '../util/clock.js';
import { deferred } from '../util/deferred.js';
import type { CallServices } from './connection.js';

const longestMs = 20_000;

/** "Test my audio": echoes the visitor over the same path that a call takes, with no SIP. */
export class AudioTest {
  private readonly stopped = deferred<undefined>();
  private readonly timer: Timer;
  /** Resolves when its media is released. */
  readonly closed: Promise<void>;

  constructor(
    offer: MediaOffer,
    private readonly context: CallServices & { codec: Codec; send(message: ServerMessage): void },
    /** The test before this one, so that a visitor never has two. */
    previous?: AudioTest,
  ) {
    previous?.close();
    this.timer = new Timer(context.clock);
    this.timer.set(longestMs, () => this.close());
    this.closed = Promise.resolve(previous?.closed)
      .then(() => (this.timer.pending ? this.run(offer) : undefined))
      .catch(() => this.fail('media-server-lost'))
      .finally(() => this.close());
  }

  close(): void {
    this.timer.clear();
    this.stopped.resolve(undefined);
  }

  private async run(offer: MediaOffer): Promise<void> {
    const { context, stopped } = this;
    const session = await context.media.openSession();
    let robot: Robot | undefined;
    try {
      const browser = await session.createWebRtc(offer.sdp, context.codec);
      context.send({ type: 'media-answer', id: offer.id, sdp: browser.answer });
      if (!(await Promise.race([browser.connected, stopped.promise])))
        return this.fail('browser-media-failed');
      robot = await Robot.open(session, { address: context.gatewayAddress, clock: context.clock });
      robot.echo();
      await session.bridge(browser, robot.endpoint);
      await Promise.race([stopped.promise, browser.lost, session.lost]);
    } finally {
      await robot?.close();
      await session.close();
    }
  }

  private fail(cause: 'browser-media-failed' | 'media-server-lost'): void {
    if (!this.timer.pending) return;
    this.context.send({
      type: 'notice',
      notice: { action: 'audio-test', ending: { state: 'error', cause } },
    });
  }
}
