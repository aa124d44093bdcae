import type { MediaOffer } from '../../protocol/phone.js';
import { graceMs } from '../../protocol/socket.js';
import type { Codec, MediaSession, WebRtcEndpoint } from '../engine/media-server.js';
import { Timer, type Clock } from '../util/clock.js';
import { deferred } from '../util/deferred.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { SerialQueue } from '../util/queue.js';

/** For ICE and DTLS, the first time. */
const connectMs = 12_000;

export interface BrowserLegOptions {
  codec: Codec;
  clock: Clock;
  log: Log;
  answered(id: number, sdp: string): void;
  /** `endpoint` or `needsOffer` has changed. */
  changed(): void;
  /** The browser's audio has not come, or come back, in time. */
  failed(): void;
}

/** The visitor's audio. Each new offer replaces the WebRTC endpoint, and the SIP side never learns of it. */
export class BrowserLeg {
  /** While it is connected. */
  endpoint?: WebRtcEndpoint;
  needsOffer = false;
  private attempt?: { endpoint?: WebRtcEndpoint };
  private everConnected = false;
  private readonly first = deferred<boolean>();
  private readonly deadline: Timer;
  private readonly creations = new SerialQueue();

  constructor(private readonly options: BrowserLegOptions) {
    this.deadline = new Timer(options.clock);
  }

  /** True once audio has first been connected; false if the leg closes before that. */
  get ready(): Promise<boolean> {
    return this.first.promise;
  }

  async attach(session: MediaSession, offer: MediaOffer): Promise<void> {
    const { options } = this;
    this.drop();
    const attempt: { endpoint?: WebRtcEndpoint } = (this.attempt = {});
    const isCurrent = (): boolean => this.attempt === attempt;
    this.needsOffer = false;
    this.expect();
    options.changed();

    // One at a time, so that a flood of offers cannot pile up endpoints.
    const endpoint = await this.creations
      .run(() => (isCurrent() ? session.createWebRtc(offer.sdp, options.codec) : undefined))
      .catch((error: unknown) => {
        if (isCurrent()) options.log.warn(`A browser's offer was not answered: ${messageOf(error)}`);
      });
    if (endpoint && !isCurrent()) return endpoint.close();
    if (endpoint) {
      attempt.endpoint = endpoint;
      options.answered(offer.id, endpoint.answer);
      if ((await endpoint.connected) && isCurrent()) {
        this.connect(endpoint);
        await endpoint.lost;
      }
    }
    if (!isCurrent()) return;
    if (!this.everConnected || !endpoint) return options.failed();
    this.suspend();
    this.expect();
  }

  /** The browser is away. Whoever waits for it keeps the time. */
  suspend(): void {
    this.needsOffer ||= this.attempt !== undefined;
    this.drop();
    if (this.everConnected) this.deadline.clear();
    this.options.changed();
  }

  /** The browser is there, so its audio must follow. */
  expect(): void {
    if (this.deadline.pending || this.endpoint || !(this.attempt || this.needsOffer)) return;
    this.deadline.set(this.everConnected ? graceMs.dropped : connectMs, () => this.options.failed());
  }

  close(): void {
    this.drop();
    this.needsOffer = false;
    this.deadline.clear();
    this.first.resolve(false);
  }

  private connect(endpoint: WebRtcEndpoint): void {
    this.endpoint = endpoint;
    this.everConnected = true;
    this.deadline.clear();
    this.options.changed();
    this.first.resolve(true);
  }

  private drop(): void {
    void this.attempt?.endpoint?.close();
    this.attempt = this.endpoint = undefined;
  }
}
