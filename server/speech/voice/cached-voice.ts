import { SAMPLES_PER_MS } from '../../audio/g711.js';
import { maxTextLength, type SpeakOptions, type Voice } from '../speech.js';

/** An engine that turns one line of text into samples. */
export interface Synthesiser {
  render(text: string): Promise<Int16Array>;
  unspeakable(text: string): string[];
  close(): void;
}

/** 16 MB is 17 minutes of speech. */
const PROMPT_BYTES = 16 * 2 ** 20;
const BACKGROUND_BYTES = 8 * 2 ** 20;

export const isAudible = (sample: number): boolean => Math.abs(sample) > 100;

const LEAD_SAMPLES = 30 * SAMPLES_PER_MS;

/** Engines begin with a pause, which a caller would take for a slow answer. */
function withoutLongLead(pcm: Int16Array): Int16Array {
  return pcm.subarray(Math.max(0, pcm.findIndex(isAudible) - LEAD_SAMPLES));
}

/** One engine, and what it has said most lately. */
class Lane {
  private readonly entries = new Map<string, { sound: Promise<Int16Array>; bytes: number }>();
  private bytes = 0;

  constructor(
    readonly engine: Synthesiser,
    private readonly maxBytes: number,
  ) {}

  speak(text: string): Promise<Int16Array> {
    const entry = this.entries.get(text) ?? { sound: this.render(text), bytes: 0 };
    this.entries.delete(text);
    this.entries.set(text, entry);
    return entry.sound;
  }

  private async render(text: string): Promise<Int16Array> {
    const pcm = await this.engine.render(text).then(withoutLongLead, (error: unknown) => {
      this.entries.delete(text);
      throw error;
    });
    this.bytes += this.entries.get(text)!.bytes = pcm.byteLength + 2 * text.length;
    for (const [oldest, { bytes }] of this.entries) {
      if (this.bytes <= this.maxBytes) break;
      // One that is still being made has no size yet.
      if (bytes > 0) this.entries.delete(oldest);
      this.bytes -= bytes;
    }
    return pcm;
  }
}

/** Prompts and background texts each have an engine and a cache of their own. */
export class CachedVoice implements Voice {
  private readonly prompts: Lane;
  private readonly background: Lane;

  constructor(create: (background: boolean) => Synthesiser) {
    this.prompts = new Lane(create(false), PROMPT_BYTES);
    this.background = new Lane(create(true), BACKGROUND_BYTES);
  }

  async speak(text: string, { background }: SpeakOptions = {}): Promise<Int16Array> {
    if (text.length > maxTextLength)
      throw new Error(`The text has ${text.length} characters, and the voice takes ${maxTextLength}.`);
    const line = oneLine(text);
    return line ? (background ? this.background : this.prompts).speak(line) : new Int16Array();
  }

  unspeakable(text: string): string[] {
    return this.prompts.engine.unspeakable(oneLine(text));
  }

  close(): void {
    this.prompts.engine.close();
    this.background.engine.close();
  }
}

/** Piper would write a WAV for each line. */
function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
}
