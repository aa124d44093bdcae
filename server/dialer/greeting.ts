import { SAMPLES_PER_MS } from '../audio/g711.js';
import { levelOf } from '../audio/pcm.js';

/** How long a silence must last to end the greeting. A machine may pause long before its beep. */
const silenceMs = { fromTheStart: 2500, afterAWord: 1100, afterAGreeting: 2500, afterTheBeep: 400 };
/** "Hello?" takes less than this, and a recorded greeting more. */
const wordMs = 1500;
/** Speech has gaps, so a sound that has had none for this long is noise. */
const unbroken = { ms: 8000, gapMs: 60 };
const longestMs = 45_000;

/** In dB below full scale. */
const quietest = -45;
/** Steady sound up to this level is the line's noise, and speech must stand `margin` above it. */
const noise = { loudest: -33, margin: 8, windowMs: 1500 };
const beep = { lowestHz: 380, shortestMs: 120, longestMs: 3000, driftHz: 20, purity: 0.85 };

/** The frequency of a frame that holds one tone and little else. */
function toneOf(pcm: Int16Array): number | undefined {
  // A sine satisfies x[n-1] + x[n+1] = 2 cos(w) x[n], which gives w. Goertzel then gives its share of the power.
  let [products, squares] = [0, 0];
  for (let i = 1; i < pcm.length - 1; i++) {
    products += pcm[i]! * (pcm[i - 1]! + pcm[i + 1]!);
    squares += pcm[i]! ** 2;
  }
  const factor = products / squares;
  let [last, before] = [0, 0];
  for (const sample of pcm) [last, before] = [sample + factor * last - before, last];
  const share = (2 * (last ** 2 + before ** 2 - factor * last * before)) / (pcm.length * squares);
  const hz = (Math.acos(factor / 2) * 1000 * SAMPLES_PER_MS) / (2 * Math.PI);
  return share >= beep.purity && hz >= beep.lowestHz ? hz : undefined;
}

/**
 * Listens to whoever has answered, and tells when they have finished. Silence is measured by the clock, since
 * many phones send nothing during it.
 */
export class Greeting {
  /** How many beeps have ended so far. */
  beeps = 0;
  private sound?: { firstAt: number; lastAt: number };
  /** In the audio's own time, which late packets do not distort. */
  private readonly run = { soundMs: 0, quietMs: 0 };
  private tone?: { hz: number; ms: number; lastAt: number };
  private beepedAt = -Infinity;
  private levels: { at: number; level: number }[] = [];

  constructor(private readonly answeredAt: number) {}

  hear(pcm: Int16Array, now: number): void {
    const level = levelOf(pcm);
    const ms = pcm.length / SAMPLES_PER_MS;
    const isSound = level > Math.max(quietest, this.noiseLevel(level, now) + noise.margin);
    const hz = isSound ? toneOf(pcm) : undefined;
    if (this.tone && (!hz || Math.abs(hz - this.tone.hz) > beep.driftHz)) this.endTone();
    const { run } = this;
    run.quietMs = isSound ? 0 : run.quietMs + ms;
    run.soundMs = run.quietMs >= unbroken.gapMs ? 0 : run.soundMs + ms;
    if (!isSound) return;
    if (hz) this.tone = { hz: this.tone?.hz ?? hz, ms: (this.tone?.ms ?? 0) + ms, lastAt: now };
    this.sound = { firstAt: this.sound?.firstAt ?? now, lastAt: now };
  }

  isOver(now: number): boolean {
    if (this.tone && now - this.tone.lastAt > 200) this.endTone();
    const { sound, answeredAt } = this;
    if (!sound) return now - answeredAt >= silenceMs.fromTheStart;
    if (now - answeredAt >= longestMs || this.run.soundMs >= unbroken.ms) return true;
    const afterSpeech =
      sound.lastAt - sound.firstAt < wordMs ? silenceMs.afterAWord : silenceMs.afterAGreeting;
    // The frames in which a beep dies away are still the beep's.
    const wasBeep = sound.lastAt - this.beepedAt <= 100;
    return now - sound.lastAt >= (wasBeep ? silenceMs.afterTheBeep : afterSpeech);
  }

  private endTone(): void {
    const { ms = 0, lastAt = 0 } = this.tone ?? {};
    this.tone = undefined;
    if (ms < beep.shortestMs || ms > beep.longestMs) return;
    this.beeps++;
    this.beepedAt = lastAt;
  }

  /** The quietest moment of late. */
  private noiseLevel(level: number, now: number): number {
    this.levels = [...this.levels.filter(({ at }) => at > now - noise.windowMs), { at: now, level }];
    return Math.min(noise.loudest, ...this.levels.map((frame) => frame.level));
  }
}
