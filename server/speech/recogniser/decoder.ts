import { fileURLToPath } from 'node:url';
import createModule, { type Decoder, type SoundSwallowerModule } from 'soundswallower';
import { channelMean, conditioned } from './conditioning.js';

const PHONES =
  'AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K L M N NG OW OY P R S SH T TH UH UW V W Y Z ZH'.split(
    ' ',
  );

/** `compallsen` makes the scores of two searches comparable. */
const SCORING = { compallsen: true };
/** Only the score of the best string of sounds is wanted, and a narrow search finds that. */
const NARROW = { beam: 1e-20, pbeam: 1e-20, wbeam: 1e-10 };
/**
 * How far a phrase's score may lie below that of the best string of any sounds, and how much more for a long one.
 * A "please" has a price, since it fits the end of many other words.
 */
const ALLOWANCE = { least: 1250, perPhone: 170, please: -900 };

/** The typed API gives a result's text, and drops its score. */
interface Library extends SoundSwallowerModule {
  _decoder_hyp(decoder: number, score: number): number;
  HEAP8: Int8Array;
}

const grammarOf = (rule: string): string => `#JSGF V1.0; grammar menu; public <said> = ${rule};`;

/**
 * Tells which of some phrases an utterance is. One search finds the likeliest phrase, and a second the likeliest
 * string of any sounds. Where that fits far better, something else was said.
 */
export class PhraseDecoder {
  private grammar = '';
  private readonly scoreAddress: number;

  static async open(): Promise<PhraseDecoder> {
    const modelBase = fileURLToPath(new URL('model/', import.meta.resolve('soundswallower')));
    const library = (await createModule({ modelBase } as Partial<SoundSwallowerModule>)) as Library;
    const create = (): Decoder => new library.Decoder({ samprate: 8000, loglevel: 'FATAL', ...SCORING });
    const [phrases, sounds] = [create(), create()];
    for (const [name, width] of Object.entries(NARROW)) sounds.set_config(name, width);
    // The dictionary is most of a decoder's memory and start.
    sounds.unset_config('dict');
    await phrases.initialize();
    await sounds.initialize();
    sounds.add_words(...PHONES.map((phone): [string, string] => [phone, phone]));
    sounds.set_grammar(grammarOf(`(${PHONES.join(' | ')})+`));
    return new PhraseDecoder(library, phrases, sounds);
  }

  private constructor(
    private readonly library: Library,
    private readonly phrases: Decoder,
    private readonly sounds: Decoder,
  ) {
    this.scoreAddress = library._malloc(4);
  }

  soundOf(word: string): string | undefined {
    return this.phrases.lookup_word(word) ?? undefined;
  }

  /** The index of the phrase that was said, perhaps with a "please" after it. */
  async choose(pcm: Int16Array, phrases: string[][]): Promise<number | undefined> {
    const texts = phrases.map((words) => (words.every((word) => this.soundOf(word)) ? words.join(' ') : ''));
    const known = [...new Set(texts)].filter(Boolean);
    if (known.length === 0) return undefined;
    const grammar = grammarOf(`(${known.join(' | ')}) [please]`);
    if (grammar !== this.grammar) this.phrases.set_grammar((this.grammar = grammar));

    const samples = conditioned(pcm);
    const mean = channelMean(this.phrases.spectrogram(samples));
    const { text, score } = await this.search(this.phrases, samples, mean);
    const phrase = known.includes(text) ? text : text.replace(/ please$/, '');
    if (!known.includes(phrase)) return undefined;
    const phones = phrase.split(' ').flatMap((word) => this.soundOf(word)?.split(' ')).length;
    const allowance =
      Math.max(ALLOWANCE.least, phones * ALLOWANCE.perPhone) + (phrase === text ? 0 : ALLOWANCE.please);
    const best = await this.search(this.sounds, samples, mean);
    return best.score - score < allowance ? texts.indexOf(phrase) : undefined;
  }

  private async search(
    decoder: Decoder,
    samples: Float32Array,
    mean: number[],
  ): Promise<{ text: string; score: number }> {
    const { library, scoreAddress } = this;
    // A decoder takes a given mean only as the start of a running one.
    decoder.set_config('cmn', 'live');
    decoder.set_config('cmninit', mean.map((value) => value.toFixed(3)).join());
    await decoder.reinitialize_audio();
    decoder.start();
    decoder.process_audio(samples, false, true);
    decoder.stop();
    library._decoder_hyp((decoder as Decoder & { cdecoder: number }).cdecoder, scoreAddress);
    return {
      text: decoder.get_text(),
      score: new DataView(library.HEAP8.buffer).getInt32(scoreAddress, true),
    };
  }
}
