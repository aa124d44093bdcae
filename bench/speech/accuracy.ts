/** Plays recordings to the gateway's recogniser as a call would bring them, only faster. */
import { decodeG711, encodeG711 } from '../../server/audio/g711.js';
import { joinPcm } from '../../server/audio/pcm.js';
import type { Recogniser } from '../../server/speech/speech.js';
import type { Sample } from './corpus.js';

const packet = 160;

/** A second of the line before the word and after it. `noiseDb` is white noise, below full scale. */
function onTheLine(word: Int16Array, noiseDb: number): Int16Array {
  const pause = new Int16Array(8000);
  const level = 32_768 * 10 ** (noiseDb / 20);
  let seed = word.length;
  const random = (): number => (seed = (seed * 16_807) % 0x7fffffff) / 0x7fffffff - 0.5;
  return joinPcm([pause, word, pause]).map((sample) =>
    Math.max(-32_768, Math.min(32_767, Math.round(sample + level * Math.sqrt(12) * random()))),
  );
}

/** The first choice that the listener reports, as a menu would act on it. */
export async function recognise(
  recogniser: Recogniser,
  { pcm }: Sample,
  menu: string[],
  noiseDb = -Infinity,
): Promise<string | undefined> {
  const listener = recogniser.listen(menu.map((word) => ({ id: word, phrases: [word] })));
  const answers: (string | undefined)[] = [];
  let utterances = 0;
  const answered = new Promise<void>((resolve) => {
    const answer = (id?: string): void => void (answers.push(id) === utterances && resolve());
    // Not before all has been heard, since an utterance that is too long is a miss at once.
    listener.on('speech', () => utterances++).on('choice', (id) => queueMicrotask(() => answer(id)));
    listener.on('miss', () => queueMicrotask(answer));
  });
  const line = onTheLine(pcm, noiseDb);
  for (let at = 0; at < line.length; at += packet)
    listener.hear(decodeG711('PCMU', encodeG711('PCMU', line.subarray(at, at + packet))));
  if (utterances > 0) await answered;
  listener.close();
  return answers.find(Boolean);
}
