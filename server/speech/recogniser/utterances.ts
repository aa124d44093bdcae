import { SAMPLES_PER_MS } from '../../audio/g711.js';
import { joinPcm, levelOf } from '../../audio/pcm.js';

const FRAME_MS = 10;
const FRAME_SAMPLES = FRAME_MS * SAMPLES_PER_MS;
const frames = (ms: number): number => ms / FRAME_MS;

/** The line's noise is the quietest moment of this long. */
const NOISE_FRAMES = frames(1500);
/** In dB: how far speech stands above the noise, and how far below an utterance's peak its edges may lie. */
const ABOVE_NOISE = 10;
const BELOW_PEAK = 35;
const QUIETEST_SPEECH = -55;
/** Anything shorter is a click. */
const ONSET_FRAMES = frames(60);
/** Long enough for the stop in "six" and the gap between two words. */
export const PAUSE_MS = 300;
const MARGIN_FRAMES = frames(100);
/** After this much quiet a word is probably over, and its margin is complete. */
const LULL_FRAMES = frames(140);
const LEAD_FRAMES = frames(400);
const LONGEST_FRAMES = frames(4000);

interface Events {
  started(): void;
  /** The utterance so far. If nothing more is said, `ended` gets this same array. */
  lulled(pcm: Int16Array): void;
  /** It gets nothing for a sound that is too long to be a choice. */
  ended(pcm?: Int16Array): void;
}

/**
 * Cuts a caller's audio into utterances, by its level above the line's noise. SoundSwallower's own end-pointer
 * cannot be freed, and every packet of every call would have to cross to its process.
 */
export class Utterances {
  private rest: Int16Array = new Int16Array();
  private readonly levels: number[] = [];
  private kept: { pcm: Int16Array; level: number; loud: boolean }[] = [];
  private speaking = false;
  private peak = -Infinity;
  private quietFrames = 0;
  private soFar?: Int16Array;

  constructor(private readonly events: Events) {}

  push(pcm: Int16Array): void {
    const samples = joinPcm([this.rest, pcm]);
    let at = 0;
    for (; at + FRAME_SAMPLES <= samples.length; at += FRAME_SAMPLES)
      this.take(samples.subarray(at, at + FRAME_SAMPLES));
    this.rest = samples.subarray(at);
  }

  /** Ends the utterance, if there is one. */
  finish(): void {
    if (!this.speaking) return;
    const pcm = this.kept.length > LONGEST_FRAMES ? undefined : (this.soFar ?? this.cut());
    [this.kept, this.speaking, this.peak, this.soFar] = [[], false, -Infinity, undefined];
    this.events.ended(pcm);
  }

  private cut(): Int16Array {
    const { kept, peak } = this;
    const spoken = kept.map(({ loud, level }) => loud && level > peak - BELOW_PEAK);
    const first = Math.max(0, spoken.indexOf(true) - MARGIN_FRAMES);
    const last = spoken.lastIndexOf(true) + MARGIN_FRAMES;
    return joinPcm(kept.slice(first, last + 1).map(({ pcm }) => pcm));
  }

  private take(pcm: Int16Array): void {
    const level = levelOf(pcm);
    if (this.levels.push(level) > NOISE_FRAMES) this.levels.shift();
    const threshold = Math.max(
      Math.min(...this.levels) + ABOVE_NOISE,
      QUIETEST_SPEECH,
      this.peak - BELOW_PEAK,
    );
    const loud = level > threshold;
    this.kept.push({ pcm, level, loud });
    this.quietFrames = loud ? 0 : this.quietFrames + 1;

    if (this.speaking) {
      this.peak = Math.max(this.peak, level);
      if (this.kept.length > LONGEST_FRAMES + 1) this.kept.pop();
      if (loud) this.soFar = undefined;
      if (this.quietFrames === LULL_FRAMES) this.events.lulled((this.soFar = this.cut()));
      if (this.quietFrames >= frames(PAUSE_MS)) this.finish();
      return;
    }
    if (this.kept.length > LEAD_FRAMES) this.kept.shift();
    if (this.kept.slice(-2 * ONSET_FRAMES).filter((frame) => frame.loud).length < ONSET_FRAMES) return;
    this.speaking = true;
    this.peak = Math.max(...this.kept.map((frame) => frame.level));
    this.events.started();
  }
}
