import { SpeechProcess, type ProcessOptions } from '../process.js';
import type { Synthesiser } from './cached-voice.js';
import { inPlainEnglish, notEnglish } from './english.js';

/** The built-in voice. */
export class FliteSynthesiser implements Synthesiser {
  private readonly process: SpeechProcess<string, Int16Array>;

  constructor(options: ProcessOptions) {
    this.process = new SpeechProcess(
      { name: 'The voice', entry: '#voice-process', timeLimitMs: 120_000 },
      options,
    );
  }

  render(text: string): Promise<Int16Array> {
    return this.process.run(inPlainEnglish(text));
  }

  unspeakable(text: string): string[] {
    return notEnglish(text);
  }

  close(): void {
    this.process.close();
  }
}
