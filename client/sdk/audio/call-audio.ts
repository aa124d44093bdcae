import type { MediaOffer } from '../../../protocol/phone.js';
import type { Context } from '../context.js';
import type { MicrophoneProblem, QualityReading } from '../snapshot.js';
import { Timer } from '../timer.js';
import { AudioPath, type PathEvents } from './audio-path.js';
import { monitor } from './path-monitor.js';
import { SparePath, type Spare } from './spare-path.js';

/** Each further try waits a second longer, so that a slow relay gets its chance too. */
const firstRetryMs = 2000;
/** After a reload the browser may ask for the microphone again. The visitor can listen meanwhile. */
const microphoneWaitMs = 1000;
/** A path that was made before the microphone was allowed may use fewer of the machine's networks. */
const spareWaitMs = 3000;

/** The browser's end of a call's audio. It makes a new path whenever the old one is lost. */
export class CallAudio {
  readonly spare: SparePath;
  private path?: AudioPath;
  private stopMonitor?: () => void;
  /** Changes whenever work in progress becomes stale. */
  private epoch = 0;
  private tries = 0;
  private readings = 0;
  private hasConnected = false;
  private readonly retry = new Timer();

  constructor(private readonly context: Context) {
    this.spare = new SparePath(context);
  }

  prepare(): void {
    if (!this.path) this.spare.prepare();
  }

  /** The call's first offer, or why there is none. Nothing if the call has ended meanwhile. */
  async start(): Promise<MediaOffer | MicrophoneProblem | undefined> {
    const epoch = ++this.epoch;
    const opening = this.context.devices.microphone.open();
    // The path connects while the microphone opens.
    this.prepare();
    const problem = await opening;
    if (epoch !== this.epoch) return undefined;
    const result = problem ?? (await this.offer(this.spare.take()).catch(() => 'unsupported' as const));
    return epoch === this.epoch ? result : undefined;
  }

  /** Replaces the path. With the connection down, the gateway asks for that when it is back. */
  async restore(): Promise<void> {
    const { store, devices } = this.context;
    const epoch = ++this.epoch;
    this.retry.clear();
    store.update({ restoringAudio: true, quality: undefined });
    this.closePath();
    if (store.get().link.state !== 'open') return;

    await Promise.race([
      devices.microphone.open(),
      new Promise((done) => setTimeout(done, microphoneWaitMs)),
    ]);
    if (epoch === this.epoch) await this.replace();
  }

  accept(answer: MediaOffer): void {
    this.spare.accept(answer);
    if (this.path?.accept(answer) && this.restoring) this.retryLater();
  }

  /** The connection is back, so earlier failures say nothing about the next try. */
  forgetTries(): void {
    this.tries = 0;
  }

  stop(): void {
    const { store, devices } = this.context;
    this.epoch++;
    this.tries = this.readings = 0;
    this.hasConnected = false;
    this.retry.clear();
    this.closePath();
    this.spare.discard();
    devices.onTrack = undefined;
    devices.microphone.close();
    devices.speaker.play(undefined);
    store.update({ restoringAudio: false, quality: undefined });
  }

  private get restoring(): boolean {
    return this.context.store.get().restoringAudio;
  }

  private retryLater(): void {
    this.retry.set(firstRetryMs + 1000 * this.tries++, () => void this.restore());
  }

  private async replace(): Promise<void> {
    const epoch = ++this.epoch;
    this.retry.clear();
    const offer = await this.offer().catch(() => undefined);
    if (epoch !== this.epoch) return;
    if (offer) this.context.send({ type: 'media', offer });
    else this.retryLater();
  }

  private async offer(spare?: Spare): Promise<MediaOffer> {
    const { devices, iceServers } = this.context;
    this.closePath();
    const events: PathEvents = {
      stream: (stream) => devices.speaker.play(stream),
      connected: () => this.connected(path),
      // A call whose audio never connected is ended by the gateway, which names the cause.
      broken: () => this.hasConnected && !this.restoring && void this.restore(),
      superseded: () => void this.replace(),
    };
    const path = spare?.path ?? new AudioPath(iceServers, devices.microphone.track, events);
    this.path = path;
    devices.onTrack = (track) => path.send(track);
    if (!spare) return path.offer();
    path.send(devices.microphone.track);
    this.retry.set(spareWaitMs, () => void this.replace());
    path.handOver(events);
    return spare.offer;
  }

  private connected(path: AudioPath): void {
    this.hasConnected = true;
    this.tries = 0;
    this.retry.clear();
    this.stopMonitor?.();
    this.stopMonitor = monitor(path, {
      measured: (reading) => this.measured(reading),
      dead: () => void this.restore(),
    });
    this.context.store.update({ restoringAudio: false });
  }

  private measured(reading: QualityReading): void {
    this.context.store.update({ quality: reading });
    if (this.readings++ % 2 !== 0) return;
    const { lossPercent, jitterMs, roundTripMs, mos } = reading;
    this.context.send({ type: 'quality', quality: { lossPercent, jitterMs, roundTripMs, mos } });
  }

  private closePath(): void {
    this.stopMonitor?.();
    this.path?.close();
    this.path = undefined;
  }
}
