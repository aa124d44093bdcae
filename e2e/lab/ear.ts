import { until } from './wait.js';

/** Samples run from -1 to 1. */
export interface Sound {
  samples: ArrayLike<number>;
  rate: number;
}

/** Tones are played at this amplitude. */
export const toneLevel = 0.25;
const audible = 0.005;
const frameSeconds = 0.04;
const toleranceHz = 15;
const scale = Array.from({ length: 191 }, (_, step) => 100 + step * 10);

/** The amplitude at `hz`, averaged over short frames so that a lost packet does not cancel a tone out. */
export function levelAt({ samples, rate }: Sound, hz: number) {
  const size = Math.round(rate * frameSeconds);
  const frames = Math.floor(samples.length / size);
  const factor = 2 * Math.cos((2 * Math.PI * hz) / rate);
  let sum = 0;
  for (let frame = 0; frame < frames; frame++) {
    let [last, before] = [0, 0];
    for (let i = 0; i < size; i++) {
      const triangle = 1 - Math.abs((2 * i) / size - 1);
      const next = samples[frame * size + i] * triangle + factor * last - before;
      before = last;
      last = next;
    }
    sum += (4 * Math.sqrt(Math.abs(last * last + before * before - factor * last * before))) / size;
  }
  return frames ? sum / frames : 0;
}

/** The strongest frequency up to 2 kHz, to the nearest 10 Hz; 0 for silence. */
export function frequencyOf(sound: Sound) {
  const levels = scale.map((hz) => levelAt(sound, hz));
  const peak = Math.max(...levels);
  return peak < audible ? 0 : scale[levels.indexOf(peak)];
}

/** Anyone who can be asked what they hear. Every check judges only audio that arrives after it is made. */
export abstract class Ear {
  abstract readonly name: string;
  /** The tone that this party plays. */
  abstract readonly tone: number;
  /** The next quarter of a second or so. */
  abstract listen(): Promise<Sound>;

  async frequency() {
    return frequencyOf(await this.listen());
  }

  hears(hz: number, timeoutMs?: number) {
    return this.expect(`${hz} Hz`, 1, (sound) => Math.abs(frequencyOf(sound) - hz) <= toleranceHz, timeoutMs);
  }

  /** Three times in a row, so that a gap in the audio does not pass for silence. */
  hearsNothing() {
    return this.expect('nothing', 3, (sound) => frequencyOf(sound) === 0);
  }

  /** Other sounds may go on. */
  doesNotHear(hz: number) {
    return this.expect(`no ${hz} Hz`, 3, (sound) => levelAt(sound, hz) < 2 * audible);
  }

  /** Several different notes. */
  hearsMusic() {
    const notes = new Set();
    return this.expect('music', 1, (sound) => notes.add(frequencyOf(sound)).size > (notes.has(0) ? 3 : 2));
  }

  private async expect(what: string, times: number, fits: (sound: Sound) => boolean, timeoutMs?: number) {
    const sounds: Sound[] = [];
    const lately = () => sounds.slice(-8).map(frequencyOf).join(', ');
    const probe = async () => {
      for (let count = 0; count < times; count++) {
        sounds.push(await this.listen());
        if (!fits(sounds.at(-1)!)) return false;
      }
      return true;
    };
    await until(() => `${this.name} to hear ${what}; lately it heard ${lately()} Hz`, probe, timeoutMs);
  }
}

/** Each of the two hears the other's tone. */
export async function hearEachOther(a: Ear, b: Ear) {
  if (a.tone === b.tone) throw new Error(`${a.name} and ${b.name} play one tone, so an echo would pass.`);
  await Promise.all([a.hears(b.tone), b.hears(a.tone)]);
}

/** A tone for each party of a test: clear of ringback, the waiting tone and one another's harmonics. */
export function toneDispenser() {
  const tones = [1090, 1270, 1550, 1730, 1010, 1390, 1850, 1170];
  let next = 0;
  return () => tones[next++ % tones.length];
}
