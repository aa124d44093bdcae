import type { Clock } from '../../util/clock.js';
import { messageOf } from '../../util/errors.js';
import type { Log } from '../../util/log.js';
import { SpeechProcess } from '../process.js';
import type { Choice, Listener, Recogniser } from '../speech.js';
import type { Job, Result } from './child.js';
import { UtteranceListener } from './listener.js';
import { wordsOf } from './words.js';

/** The built-in recogniser, for English. */
export class SoundSwallower implements Recogniser {
  private readonly process: SpeechProcess<Job, Result>;

  constructor(private readonly services: { clock: Clock; log: Log }) {
    const program = { name: 'The recogniser', entry: '#recogniser-process', timeLimitMs: 30_000 };
    this.process = new SpeechProcess(program, services);
  }

  async unknownWords(phrases: string[]): Promise<string[]> {
    const sounds = await this.pronounce(phrases);
    const unknown = phrases.flatMap((phrase) => {
      const words = wordsOf(phrase);
      return words.length > 0 ? words.filter((word) => !sounds.get(word)) : phrase.trim();
    });
    return [...new Set(unknown)].filter(Boolean);
  }

  async homophones(phrases: string[]): Promise<string[][]> {
    const sounds = await this.pronounce(phrases);
    const groups = new Map<string, string[]>();
    for (const phrase of phrases) {
      const sound = wordsOf(phrase)
        .map((word) => sounds.get(word) ?? word)
        .join(' ');
      if (sound) groups.set(sound, [...(groups.get(sound) ?? []), phrase]);
    }
    return [...groups.values()].filter((group) => group.length > 1);
  }

  listen(choices: Choice[]): Listener {
    const recognise = async (pcm: Int16Array, phrases: string[]): Promise<number> => {
      try {
        return (await this.process.run({ pcm, phrases: phrases.map(wordsOf) })).chosen ?? -1;
      } catch (error) {
        this.services.log.error(`A caller's word was lost. ${messageOf(error)}`);
        return -1;
      }
    };
    const listener = new UtteranceListener({ recognise, release: this.process.keep() }, this.services.clock);
    listener.expect(choices);
    return listener;
  }

  close(): void {
    this.process.close();
  }

  private async pronounce(phrases: string[]): Promise<Map<string, string | undefined>> {
    const words = [...new Set(phrases.flatMap(wordsOf))];
    const { sounds = [] } = words.length > 0 ? await this.process.run({ words }) : {};
    return new Map(words.map((word, index) => [word, sounds[index]]));
  }
}
