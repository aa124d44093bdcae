/** Plays recordings to the gateway's recogniser as a call would bring them, only faster. */
import { commandWords } from '../../protocol/menu-tree.js';
import { decodeG711, encodeG711 } from '../../server/audio/g711.js';
import { joinPcm } from '../../server/audio/pcm.js';
import type { Recogniser } from '../../server/speech/speech.js';
import type { Sample } from './corpus.js';

const packet = 160;

export interface Line {
  /** White noise, below full scale. */
  noiseDb?: number;
  /** A telephone passes little below 300 Hz. */
  lowCutHz?: number;
}

/** A second-order Butterworth high-pass filter. */
function withoutBass(pcm: Int16Array, hz: number): Float64Array {
  const k = Math.tan((Math.PI * hz) / 8000);
  const gain = 1 / (1 + Math.SQRT2 * k + k * k);
  const [a1, a2] = [2 * (k * k - 1) * gain, (1 - Math.SQRT2 * k + k * k) * gain];
  let [w1, w2] = [0, 0];
  return Float64Array.from(pcm, (sample) => {
    const w = sample - a1 * w1 - a2 * w2;
    const result = gain * (w - 2 * w1 + w2);
    [w1, w2] = [w, w1];
    return result;
  });
}

/** A second of the line before the word and after it. */
function onTheLine(word: Int16Array, { noiseDb = -Infinity, lowCutHz }: Line): Int16Array {
  const pause = new Int16Array(8000);
  const level = 32_768 * 10 ** (noiseDb / 20);
  let seed = word.length;
  const random = (): number => (seed = (seed * 16_807) % 0x7fffffff) / 0x7fffffff - 0.5;
  const pcm = joinPcm([pause, word, pause]);
  return Int16Array.from(lowCutHz ? withoutBass(pcm, lowCutHz) : pcm, (sample) =>
    Math.max(-32_768, Math.min(32_767, Math.round(sample + level * Math.sqrt(12) * random()))),
  );
}

/** The first choice that the listener reports, as a menu would act on it. "again" and "main" are in every menu. */
export async function recognise(
  recogniser: Recogniser,
  { pcm }: Sample,
  menu: string[],
  quality: Line = {},
): Promise<string | undefined> {
  const listener = recogniser.listen([
    ...menu.map((word) => ({ id: word, phrases: [word] })),
    ...Object.entries(commandWords).map(([id, phrases]) => ({ id, phrases })),
  ]);
  const answers: (string | undefined)[] = [];
  let utterances = 0;
  const answered = new Promise<void>((resolve) => {
    const answer = (id?: string): void => void (answers.push(id) === utterances && resolve());
    // Not before all has been heard, since an utterance that is too long is a miss at once.
    listener.on('speech', () => utterances++).on('choice', (id) => queueMicrotask(() => answer(id)));
    listener.on('miss', () => queueMicrotask(answer));
  });
  const line = onTheLine(pcm, quality);
  for (let at = 0; at < line.length; at += packet)
    listener.hear(decodeG711('PCMU', encodeG711('PCMU', line.subarray(at, at + packet))));
  if (utterances > 0) await answered;
  listener.close();
  return answers.find(Boolean);
}
