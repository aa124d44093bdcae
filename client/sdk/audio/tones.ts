export interface Tone {
  gain: number;
  /** The tone's length; a ringing tone repeats after it. */
  seconds: number;
  notes: { hertz: number[]; from: number; to: number }[];
}

const chime = (from: number) =>
  [659, 831, 988].map((hertz, step) => ({
    hertz: [hertz],
    from: from + step * 0.16,
    to: from + step * 0.16 + 0.15,
  }));

export const ringingTones: Record<'ringback' | 'ringtone', Tone> = {
  /** 425 Hz with a long pause, which ITU-T E.180 recommends and most of the world knows. */
  ringback: { gain: 0.12, seconds: 4, notes: [{ hertz: [425], from: 0, to: 1 }] },
  ringtone: { gain: 0.25, seconds: 3, notes: [...chime(0), ...chime(0.64)] },
};

/** The two frequencies of ITU-T Q.23, or nothing for a character that is no key. */
export function keyTone(key: string): Tone | undefined {
  const index = key.length === 1 ? '123A456B789C*0#D'.indexOf(key) : -1;
  const row = [697, 770, 852, 941][Math.floor(index / 4)];
  const column = [1209, 1336, 1477, 1633][index % 4];
  if (!row || !column) return undefined;
  return { gain: 0.08, seconds: 0.12, notes: [{ hertz: [row, column], from: 0, to: 0.12 }] };
}

/** A note that starts or stops abruptly clicks. */
const fadeSeconds = 0.005;

export function render({ gain, seconds, notes }: Tone, sampleRate: number): Float32Array<ArrayBuffer> {
  const samples = new Float32Array(Math.round(seconds * sampleRate));
  for (const { hertz, from, to } of notes) {
    for (let index = Math.ceil(from * sampleRate); index < to * sampleRate; index++) {
      const time = index / sampleRate;
      const fade = Math.min(1, (time - from) / fadeSeconds, (to - time) / fadeSeconds);
      samples[index] =
        gain * fade * hertz.reduce((sum, each) => sum + Math.sin(2 * Math.PI * each * time), 0);
    }
  }
  return samples;
}
