/** Brings an utterance close to what the acoustic model was trained on. */
import type { FeatureBuffer } from 'soundswallower';

/** The model has never heard the clean silence of a digital line, so all speech gets one level and a faint hiss. */
const SPEECH_LEVEL = 0.05;
const HISS_LEVEL = 0.0008;

/** The mean of cepstra 1 to 12 over the benchmark's tuning speakers, and how much it counts. */
const USUAL = { mean: [0.3, 4.1, -0.3, -6.7, -8.5, -1, -4.8, -4.5, -0.4, -0.3, -0.8, 1.6], weight: 0.5 };
/** As in the model's feat_params.json. */
const LIFTER = 22;

export function conditioned(pcm: Int16Array): Float32Array {
  const mean = pcm.reduce((sum, sample) => sum + sample, 0) / pcm.length;
  const power = pcm.reduce((sum, sample) => sum + (sample - mean) ** 2, 1) / pcm.length;
  const gain = SPEECH_LEVEL / Math.sqrt(power);
  // Always the same hiss, so that the same sound always gets the same answer.
  let seed = 1;
  const random = (): number => (seed = (seed * 48_271) % 0x7fffffff) / 0x7fffffff - 0.5;
  return Float32Array.from(
    pcm,
    (sample) => (sample - mean) * gain + 2 * HISS_LEVEL * (random() + random() + random()),
  );
}

/**
 * The cepstral mean to subtract, given an utterance's log mel spectra. Its own mean stands for the microphone and the
 * line, but that of one short word is mostly its vowel, which would be lost. So it is drawn toward the usual one.
 */
export function channelMean({ data, nfr: frames, nfeat: bands }: FeatureBuffer): number[] {
  const cepstrum = (order: number): number => {
    const sum = data.reduce(
      (total, level, at) => total + level * Math.cos((Math.PI * order * ((at % bands) + 0.5)) / bands),
      0,
    );
    const lift = 1 + (LIFTER / 2) * Math.sin((Math.PI * order) / LIFTER);
    return (sum / frames) * Math.sqrt((order === 0 ? 1 : 2) / bands) * lift;
  };
  return [
    cepstrum(0),
    ...USUAL.mean.map((usual, index) => USUAL.weight * usual + (1 - USUAL.weight) * cepstrum(index + 1)),
  ];
}
