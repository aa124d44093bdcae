import { SAMPLES_PER_MS } from '../audio/g711.js';
import { levelOf } from '../audio/pcm.js';
import type { RobotLeg } from '../calls/robot-leg.js';
import { Timer, type Clock } from '../util/clock.js';
import { deferred } from '../util/deferred.js';
import { Tape } from './tape.js';
import type { Writer } from './writer.js';

/** In dB below full scale. */
const quietestSound = -48;
const firstSilenceMs = 8000;
const laterSilenceMs = 5000;
/** Less sound than this is the click of hanging up, or the echo of the beep. */
const shortest = 300 * SAMPLES_PER_MS;
const tail = 500 * SAMPLES_PER_MS;

export type Caller = Pick<RobotLeg, 'onAudio' | 'onKey' | 'signal'>;

/** Records until the caller hangs up, presses # or falls silent, or the time is up. Gives the last chunks. */
export async function recordMessage(
  caller: Caller,
  maxSeconds: number,
  { writer, clock }: { writer: Writer; clock: Clock },
): Promise<Buffer[]> {
  const tape = new Tape(1, clock);
  const { promise: over, resolve } = deferred();
  const stop = (): void => resolve();
  const silence = new Timer(clock);
  let [sounding, lastSound] = [0, 0];
  const worthKeeping = (): number =>
    sounding < shortest ? 0 : Math.min(tape.end, lastSound + tail, maxSeconds * 1000 * SAMPLES_PER_MS);

  const hear = (pcm: Int16Array): void => {
    tape.write(0, pcm);
    if (levelOf(pcm) > quietestSound) {
      [sounding, lastSound] = [sounding + pcm.length, tape.end];
      if (sounding >= shortest) silence.set(laterSilenceMs, stop);
    }
    writer.add(tape.take(Math.min(tape.settled, worthKeeping())));
  };
  silence.set(firstSilenceMs, stop);
  const undo = [
    caller.onAudio(hear),
    caller.onKey((key) => key === '#' && stop()),
    clock.after(maxSeconds * 1000, stop),
  ];
  caller.signal.addEventListener('abort', stop);
  if (!caller.signal.aborted) await over;
  caller.signal.removeEventListener('abort', stop);
  silence.clear();
  for (const step of undo) step();
  return tape.take(worthKeeping(), true);
}
