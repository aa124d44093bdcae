/** What the gateway says to a contact. */
import type { CampaignSettings } from '../../protocol/campaigns.js';
import { SAMPLES_PER_MS } from '../audio/g711.js';
import { holdMusic } from '../audio/sounds.js';
import type { RobotLeg } from '../calls/robot-leg.js';
import type { Voice } from '../speech/speech.js';
import type { Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { Greeting } from './greeting.js';

const checkMs = 50;
/** For the opt-out key, once it has been named. */
const keyWaitMs = 3000;
/** So that the hang-up does not overtake the last word. */
const tailMs = 500;
/** An agent who connects at once is there before the music would be. */
const beforeMusicMs = 600;
/** However often a line beeps. */
const maxRestarts = 2;

const keyNames: Record<string, string> = { '*': 'star', '#': 'the hash key' };

export const optOutOffer = (key: string): string =>
  `To get no more of these calls, press ${keyNames[key] ?? key}.`;
export const optOutReceipt = 'You will get no more of these calls. Goodbye.';

export interface ScriptContext {
  voice: Voice;
  clock: Clock;
  /** Nothing is played while the process is frozen, so that time does not count. */
  awake: Pick<Clock, 'now'>;
  log: Log;
}

/** Each step returns at once when the contact has gone, or `stopped` is aborted. */
export class Script {
  private message?: { startedAt: number; ms: number };

  constructor(
    private readonly leg: RobotLeg,
    private readonly stopped: AbortSignal,
    private readonly context: ScriptContext,
  ) {
    stopped.addEventListener('abort', () => leg.stop());
  }

  /** How much of the message has been played so far, if it has begun. */
  get played(): { ms: number; of: number } | undefined {
    const { message } = this;
    return (
      message && { ms: Math.min(message.ms, this.context.awake.now() - message.startedAt), of: message.ms }
    );
  }

  /** A beep in mid-message is a machine that has only now begun to record, so the message starts again. */
  async deliver(pcm: Int16Array): Promise<void> {
    const { leg } = this;
    const { clock, awake } = this.context;
    const greeting = new Greeting(clock.now());
    const stopListening = leg.onAudio((heard) => greeting.hear(heard, clock.now()));
    for (let restarts = 0; await this.until(() => greeting.isOver(clock.now())); restarts++) {
      const { beeps } = greeting;
      let finished = false;
      this.message = { startedAt: awake.now(), ms: pcm.length / SAMPLES_PER_MS };
      void leg.play(pcm).then(() => (finished = true));
      const beeped = (): boolean => greeting.beeps > beeps && restarts < maxRestarts;
      if (!(await this.until(() => finished || beeped())) || !beeped()) break;
      this.message = undefined;
      leg.stop();
    }
    stopListening();
  }

  async offerOptOut({ optOutKey }: CampaignSettings): Promise<void> {
    await this.wait(tailMs);
    if (!optOutKey) return;
    await this.say(optOutOffer(optOutKey));
    await this.wait(keyWaitMs);
  }

  /** Plays hold music until `wait` settles. */
  async holdDuring<T>(wait: Promise<T>): Promise<T> {
    const cancel = this.context.clock.after(
      beforeMusicMs,
      () => void this.leg.play(holdMusic(), { loop: true }),
    );
    return wait.finally(cancel);
  }

  async say(text: string): Promise<void> {
    const pcm = await this.render(text);
    if (this.goesOn) await this.leg.play(pcm);
  }

  /** The one thing that is said after `stopped`. */
  async confirmOptOut(): Promise<void> {
    await this.leg.play(await this.render(optOutReceipt));
    await this.leg.pause(tailMs);
  }

  /** The voice keeps what it has made, so this also serves to have a text ready in time. */
  render(text: string): Promise<Int16Array> {
    return this.context.voice.speak(text).catch((error: unknown) => {
      this.context.log.error(`A campaign's notice could not be spoken: ${messageOf(error)}`);
      return new Int16Array();
    });
  }

  private get goesOn(): boolean {
    return !this.leg.signal.aborted && !this.stopped.aborted;
  }

  private async wait(ms: number): Promise<void> {
    const end = this.context.clock.now() + ms;
    await this.until(() => this.context.clock.now() >= end);
  }

  private async until(isDone: () => boolean): Promise<boolean> {
    while (this.goesOn && !isDone()) await this.leg.pause(checkMs);
    return this.goesOn;
  }
}
