import { fileURLToPath } from 'node:url';
import createModule, { type Decoder, type SoundSwallowerModule } from 'soundswallower';

const PHONES =
  'AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K L M N NG OW OY P R S SH T TH UH UW V W Y Z ZH'.split(
    ' ',
  );
const GARBAGE_WEIGHT = 1e-16;

const garbageWord = (phone: string): string => `_${phone.toLowerCase()}`;

/** Tells which of some phrases an utterance is. A loop of single sounds competes with them, for all other speech. */
export class PhraseDecoder {
  private grammar = '';

  static async open(): Promise<PhraseDecoder> {
    const modelBase = fileURLToPath(new URL('model/', import.meta.resolve('soundswallower')));
    const library = await createModule({ modelBase } as Partial<SoundSwallowerModule>);
    const decoder = new library.Decoder({ samprate: 8000, loglevel: 'FATAL' });
    await decoder.initialize();
    decoder.add_words(...PHONES.map((phone): [string, string] => [garbageWord(phone), phone]));
    return new PhraseDecoder(decoder);
  }

  private constructor(private readonly decoder: Decoder) {}

  soundOf(word: string): string | undefined {
    return this.decoder.lookup_word(word) ?? undefined;
  }

  choose(pcm: Int16Array, phrases: string[][]): number | undefined {
    const { decoder } = this;
    const known = phrases.filter((words) => words.length > 0 && words.every((word) => this.soundOf(word)));
    if (known.length === 0) return undefined;
    const choices = [...new Set(known.map((words) => words.join(' ')))].join(' | ');
    const grammar = `#JSGF V1.0; grammar menu; public <said> = /1/ (${choices}) | /${GARBAGE_WEIGHT.toFixed(20)}/ <sound>+;
      <sound> = ${PHONES.map(garbageWord).join(' | ')};`;
    if (grammar !== this.grammar) decoder.set_grammar((this.grammar = grammar));
    decoder.start();
    decoder.process_audio(
      Float32Array.from(pcm, (sample) => sample / 0x8000),
      false,
      true,
    );
    decoder.stop();
    const text = decoder.get_text();
    const index = phrases.findIndex((words) => text && words.join(' ') === text);
    return index < 0 ? undefined : index;
  }
}
