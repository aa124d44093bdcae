import type { Ending, Peer } from '../../protocol/call.js';
import { Robot } from '../audio/robot.js';
import type { MediaSession } from '../engine/media-server.js';
import { deferred } from '../util/deferred.js';
import { messageOf } from '../util/errors.js';
import type { CallServices } from './connection.js';
import { Leg, type DialOptions } from './leg.js';
import { ringGroup, type Ringing } from './ring-group.js';

const silence = new Int16Array(160);
/** For a party that sends nothing until it speaks. */
const firstAudioMs = 1000;

type Listener<T> = (value: T) => void;

/**
 * The gateway itself as the far side of a call. Its script starts once the caller can hear it, and the call
 * ends when the script does, unless it has handed over. The caller may be gone at any `await`: `signal` is
 * then aborted, and `play`, `pause` and `ring` return at once.
 */
export class RobotLeg extends Leg {
  /** What the call was dialled with: the name and headers that tell who is calling. */
  caller: Omit<DialOptions, 'ready'> = {};
  private robot?: Robot;
  private media?: MediaSession;
  private sound?: symbol;
  /** A phone opens its speaker only some time after the answer, and one behind NAT is found by its first packet. */
  private readonly audible = deferred();
  private readonly keyListeners = new Set<Listener<string>>();
  private readonly audioListeners = new Set<Listener<Int16Array>>();

  constructor(
    peer: Peer,
    private readonly services: Pick<CallServices, 'clock' | 'log' | 'gatewayAddress'>,
    private readonly script: (leg: RobotLeg) => Promise<void>,
  ) {
    super(peer);
  }

  async dial(media: MediaSession, { ready, ...caller }: DialOptions = {}): Promise<void> {
    const { clock, gatewayAddress: address } = this.services;
    const robot = await Robot.open(media, { address, clock }).catch((error: unknown) => {
      if (!this.signal.aborted) throw error;
    });
    if (!robot || this.signal.aborted) return robot?.close();
    Object.assign(this, { robot, media, caller, endpoint: robot.endpoint });
    robot.once('audio', () => this.audible.resolve());
    robot.on('audio', (pcm) => this.audioListeners.forEach((listener) => listener(pcm)));
    await this.routed();
    if (!(await (ready ?? true))) return;
    await this.routed();
    this.stop();
    this.markAnswered();
    void this.pause(firstAudioMs).then(() => this.audible.resolve());
    if (!this.signal.aborted) void this.run();
  }

  /** Gives the way to stop listening. */
  onKey(listener: Listener<string>): () => void {
    this.keyListeners.add(listener);
    return () => this.keyListeners.delete(listener);
  }

  /** What the caller says, at 8 kHz. Gives the way to stop listening. */
  onAudio(listener: Listener<Int16Array>): () => void {
    this.audioListeners.add(listener);
    return () => this.audioListeners.delete(listener);
  }

  /** Replaces what is playing, once audio flows. True if it played to its end, with the caller still there. */
  async play(pcm: Int16Array, options?: { loop?: boolean }): Promise<boolean> {
    const sound = (this.sound = Symbol());
    if (this.robot) await this.audible.promise;
    if (this.sound === sound) await this.robot?.play(pcm, options);
    if (this.sound !== sound || !this.robot) return false;
    this.stop();
    return true;
  }

  /** Silence is sent too, since a PBX or a NAT takes a stream that has stopped for a dead one. */
  stop(): void {
    this.sound = undefined;
    void this.robot?.play(silence, { loop: true });
  }

  /** False if the caller has gone meanwhile. */
  async pause(ms: number): Promise<boolean> {
    const { promise, resolve } = deferred();
    const done = (): void => resolve();
    const cancel = this.services.clock.after(ms, done);
    this.signal.addEventListener('abort', done);
    if (!this.signal.aborted) await promise;
    cancel();
    this.signal.removeEventListener('abort', done);
    return !this.signal.aborted;
  }

  /** Rings a group while whatever plays goes on. Gives the member who has taken over, or why none has. */
  async ring(ringing: Ringing): Promise<Leg | Ending> {
    const { media } = this;
    if (!media || !this.robot) return { state: 'cancelled', cause: 'remote' };
    const result = await ringGroup(ringing, { host: this, media, clock: this.services.clock });
    if (result instanceof Leg) {
      this.handOver(result);
      this.waitFor(this.routed().then(() => this.release()));
      this.media = undefined;
    }
    return result;
  }

  sendDtmf(digit: string): Promise<undefined> {
    for (const listener of [...this.keyListeners]) listener(digit);
    return Promise.resolve(undefined);
  }

  protected async release(): Promise<void> {
    const { robot } = this;
    this.robot = undefined;
    this.audible.resolve();
    await robot?.close();
  }

  private async run(): Promise<void> {
    try {
      await this.script(this);
      if (this.media) this.end({ state: 'completed', cause: 'remote' });
    } catch (error) {
      if (!this.signal.aborted) this.services.log.error(`A call could not go on: ${messageOf(error)}`);
      this.end({ state: 'error', cause: 'internal' });
    }
  }
}
