/** What the gateway plays by itself, as 8 kHz samples that loop without a click. Callers must not change them. */
import { SAMPLES_PER_MS } from './g711.js';

const RATE = 1000 * SAMPLES_PER_MS;
const FULL_SCALE = 0x7fff;

/** Adds a sine wave shaped by `envelope`, which gets the seconds since its start. It wraps round the loop's end. */
function addTone(
  pcm: Int16Array,
  tone: { hz: number; start: number; seconds: number; level: number },
  envelope: (seconds: number) => number,
): void {
  const first = Math.round(tone.start * RATE);
  for (let i = 0; i < tone.seconds * RATE; i++) {
    const t = i / RATE;
    const fade = Math.min(1, t / 0.015, (tone.seconds - t) / 0.015);
    const wave = Math.sin(2 * Math.PI * tone.hz * t);
    pcm[(first + i) % pcm.length]! += Math.round(FULL_SCALE * tone.level * fade * envelope(t) * wave);
  }
}

function once(make: () => Int16Array): () => Int16Array {
  let pcm: Int16Array | undefined;
  return () => (pcm ??= make());
}

/** Two soft beeps at 440 Hz every two seconds: the other party is away, and the call is still up. */
export const waitingTone = once(() => {
  const pcm = new Int16Array(2 * RATE);
  for (const start of [0, 0.5]) addTone(pcm, { hz: 440, start, seconds: 0.3, level: 0.12 }, () => 1);
  return pcm;
});

/** In semitones from the A at 440 Hz: C, A minor, F and G, high enough for a telephone's band. */
const CHORDS = [
  [3, 7, 10, 15],
  [0, 3, 7, 12],
  [-4, 0, 3, 8],
  [-2, 2, 5, 10],
];
const ARPEGGIO = [0, 1, 2, 3, 2, 1];
const NOTE_SECONDS = 0.4;

/** Slow broken chords, as from a music box. */
export const holdMusic = once(() => {
  const notes = CHORDS.flatMap((chord) => ARPEGGIO.map((step) => chord[step]!));
  const pcm = new Int16Array(Math.round(notes.length * NOTE_SECONDS * RATE));
  notes.forEach((semitones, beat) => {
    const note = { hz: 440 * 2 ** (semitones / 12), start: beat * NOTE_SECONDS, seconds: 1.2, level: 0.16 };
    addTone(pcm, note, (t) => Math.exp(-3 * t));
  });
  return pcm;
});

/** For a caller who has been answered, while phones ring for them: 425 Hz, as ITU-T E.180 recommends. */
export const ringback = once(() => {
  const pcm = new Int16Array(4 * RATE);
  addTone(pcm, { hz: 425, start: 0, seconds: 1, level: 0.16 }, () => 1);
  return pcm;
});

/** A recording begins. */
export const beep = once(() => {
  const pcm = new Int16Array(0.5 * RATE);
  addTone(pcm, { hz: 880, start: 0.1, seconds: 0.4, level: 0.2 }, () => 1);
  return pcm;
});
