import type { Site } from '../../protocol/sites.js';
import { SAMPLES_PER_MS } from '../audio/g711.js';
import { joinPcm } from '../audio/pcm.js';
import type { Robot } from '../audio/robot.js';
import type { Leg } from '../calls/leg.js';
import { Tap, type Source } from '../calls/switchboard.js';
import type { Endpoint } from '../engine/media-server.js';
import type { Voice } from '../speech/speech.js';
import type { Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { Tape } from './tape.js';
import type { Writer } from './writer.js';

const [visitorChannel, partyChannel] = [0, 1];
/** A phone that has just answered misses the first moment. */
const leadIn = new Int16Array(400 * SAMPLES_PER_MS);

export interface RecorderContext {
  site: () => Pick<Site, 'recordCalls' | 'recordingNotice'>;
  voice: Voice;
  clock: Clock;
  log: Log;
  begin(): Writer;
}

/**
 * Records what a visitor and a SIP party say to each other, from when both have heard the notice. Holds, menus
 * and ringing are left out.
 */
export class CallRecorder {
  /** The number that each party had when it heard the notice. */
  private readonly told = new WeakMap<Leg, string>();
  private current?: { tap: Tap; party: Leg; number: string };
  private recording?: { tape: Tape; writer: Writer };
  private closed = false;

  constructor(private readonly context: RecorderContext) {
    // It is then ready by the time that somebody answers. A failure is reported when it is needed.
    if (context.site().recordCalls) this.notice().catch(() => undefined);
  }

  /** What to connect `party` to, for it and `visitor` to hear each other. */
  between(party: Leg, visitor: Endpoint): Source {
    if (!this.mayRecord(party)) return visitor;
    const { current } = this;
    const { number } = party.peer;
    if (current?.party === party && current.number === number && current.tap.endpoint === visitor)
      return current.tap;
    const tap = new Tap(visitor, (robots, signal) => void this.run(party, number, robots, signal));
    this.current = { tap, party, number };
    return tap;
  }

  /** Resolves when everything is stored. */
  async close(): Promise<void> {
    this.closed = true;
    const { tape, writer } = this.recording ?? {};
    this.recording = undefined;
    if (tape) await writer?.finish(tape.take(tape.end, true));
  }

  /** Until the party holds the call: a PBX passes a call on that way, and need not say who takes it up. */
  private remember(party: Leg, number: string): void {
    const forget = (): void => {
      if (!party.holding) return;
      party.off('change', forget);
      this.told.delete(party);
      if (this.current?.party === party) this.current = undefined;
    };
    this.told.set(party, number);
    party.on('change', forget);
  }

  private mayRecord(party: Leg): boolean {
    return (
      !this.closed &&
      party.session !== undefined &&
      party.state === 'in-call' &&
      this.context.site().recordCalls
    );
  }

  private async notice(): Promise<Int16Array> {
    const pcm = await this.context.voice.speak(this.context.site().recordingNotice);
    if (pcm.length === 0) throw new Error('The voice cannot speak it.');
    return joinPcm([leadIn, pcm]);
  }

  private async run(
    party: Leg,
    number: string,
    [near, far]: [Robot, Robot],
    signal: AbortSignal,
  ): Promise<void> {
    const relay = (): void => {
      near.echo(far);
      far.echo(near);
    };
    // The bridges follow a change a moment later, and the recording must not wait for them.
    const live = (): boolean => !signal.aborted && this.mayRecord(party) && party.peer.number === number;
    relay();
    if (this.told.get(party) !== number) {
      const notice = await this.notice().catch((error: unknown) =>
        this.context.log.error(`A call is not recorded, since its notice failed. ${messageOf(error)}`),
      );
      if (!notice || !live()) return;
      await Promise.all([near.play(notice), far.play(notice)]);
      relay();
      if (!live()) return;
      this.remember(party, number);
    }
    if (!live()) return;
    const { tape, writer } = (this.recording ??= {
      tape: new Tape(2, this.context.clock),
      writer: this.context.begin(),
    });
    const record = (channel: number) => (pcm: Int16Array) => {
      if (!live()) return;
      tape.write(channel, pcm);
      writer.add(tape.take(tape.settled));
    };
    tape.resume();
    near.on('audio', record(partyChannel));
    far.on('audio', record(visitorChannel));
  }
}
