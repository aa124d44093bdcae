import type { IceServer, MediaOffer } from '../../../protocol/phone.js';
import { preparedMs } from '../../../protocol/socket.js';
import type { Context } from '../context.js';
import { Timer } from '../timer.js';
import { AudioPath } from './audio-path.js';

/** Well within the gateway's time, so that a call seldom names a path that the gateway has dropped. */
const keepMs = preparedMs - 10_000;

export interface Spare {
  path: AudioPath;
  offer: Promise<MediaOffer>;
}

/** An audio path that is connected before its call. It has no microphone, and makes no sound. */
export class SparePath {
  private held?: Spare & { iceServers: IceServer[] };
  /** The gateway may be holding one for us. */
  private announced = false;
  private readonly expiry = new Timer();

  constructor(private readonly context: Context) {}

  /** Does nothing if there is one. */
  prepare(): void {
    const { context } = this;
    if (this.held || !context.prepares) return;
    const { iceServers } = context;
    let path: AudioPath;
    try {
      path = new AudioPath(iceServers, undefined, {
        stream: (stream) => path.warmUp(stream),
        connected() {},
        broken: this.discard,
      });
    } catch {
      // The call will meet the same fault, and report it.
      return;
    }
    const held = (this.held = { path, offer: path.offer(), iceServers });
    this.expiry.set(keepMs, this.discard);
    // An open connection would keep the page out of the browser's cache.
    addEventListener('pagehide', this.discard);
    held.offer.then(
      (offer) => {
        if (this.held === held && context.send({ type: 'prepare', offer })) this.announced = true;
      },
      () => this.held === held && this.discard(),
    );
  }

  accept(answer: MediaOffer): void {
    this.held?.path.accept(answer);
  }

  /** One that was made without today's TURN servers, and has not connected, may never do so. */
  take(): Spare | undefined {
    const { held } = this;
    const { iceServers } = this.context;
    if (held && !held.path.isConnected && iceServers.length > 0 && iceServers !== held.iceServers)
      this.discard();
    return this.release();
  }

  readonly discard = (): void => {
    const held = this.release();
    held?.path.close();
    if (held || this.announced) this.context.send({ type: 'unprepare' });
    this.announced = false;
  };

  private release(): Spare | undefined {
    const { held } = this;
    if (!held) return undefined;
    this.held = undefined;
    this.expiry.clear();
    removeEventListener('pagehide', this.discard);
    return held;
  }
}
