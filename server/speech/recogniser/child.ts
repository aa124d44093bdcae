/** The process that runs SoundSwallower. */
import { serve } from '../serve.js';
import { PhraseDecoder } from './decoder.js';

export type Job = { words: string[] } | { pcm: Int16Array; phrases: string[][] };
export interface Result {
  sounds?: (string | undefined)[];
  chosen?: number;
}

const opening = PhraseDecoder.open();

serve(async (job: Job): Promise<Result> => {
  const decoder = await opening;
  if ('words' in job) return { sounds: job.words.map((word) => decoder.soundOf(word)) };
  return { chosen: await decoder.choose(job.pcm, job.phrases) };
});
