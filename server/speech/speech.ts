/** The two interfaces that speech engines sit behind. Samples are 8 kHz. No method holds up the gateway. */
import type { EventEmitter } from 'node:events';

/** Of one text. It is about five minutes of speech. */
export const maxTextLength = 5000;

export interface SpeakOptions {
  /** For a text that few will hear, such as a contact's own message. It never delays or displaces a prompt. */
  background?: boolean;
}

export interface Voice {
  /** Callers must not change the samples, which are cached. A blank text gives none. */
  speak(text: string, options?: SpeakOptions): Promise<Int16Array>;
  /** The words of `text` that `speak` would leave out. */
  unspeakable(text: string): string[];
}

export interface Choice {
  id: string;
  /** Each is a word or a few, and any one of them chooses. One with an unknown word is ignored. */
  phrases: string[];
}

export interface ListenerEvents {
  /** A sound has begun. It may be a cough, so it is no reason to stop a prompt. `choice` or `miss` follows. */
  speech: [];
  /** `phrase` is as the choice gave it. */
  choice: [id: string, phrase: string];
  miss: [];
}

/** Listens to one caller. If the engine fails, that is logged and counts as a miss. */
export interface Listener extends EventEmitter<ListenerEvents> {
  hear(pcm: Int16Array): void;
  /** Replaces the choices, and forgets a word that has ended but is not yet recognised. */
  expect(choices: Choice[]): void;
  close(): void;
}

export interface Recogniser {
  /** The words in these phrases that it cannot listen for. Case, accents, punctuation and numerals are fine. */
  unknownWords(phrases: string[]): Promise<string[]>;
  /** The groups among these phrases that sound the same, such as "two", "too" and "2". */
  homophones(phrases: string[]): Promise<string[][]>;
  listen(choices: Choice[]): Listener;
}

export interface Speech {
  voice: Voice;
  recogniser: Recogniser;
  close(): void;
}
