import { EventEmitter } from 'node:events';
import { SAMPLES_PER_MS } from '../../audio/g711.js';
import { type Clock, Timer } from '../../util/clock.js';
import type { Choice, Listener, ListenerEvents } from '../speech.js';
import { PAUSE_MS, Utterances } from './utterances.js';

/** Utterances of one caller that may wait for the engine. Someone who sends more cannot crowd out the others. */
const MAX_WAITING = 2;
/** Longer speech is likely to go on after a lull, and costs more to hear twice. */
const LONGEST_GUESS_SAMPLES = 1500 * SAMPLES_PER_MS;

type Options = { id: string; phrase: string }[];

export interface Engine {
  /** The index of the phrase that was said, or -1. */
  recognise(pcm: Int16Array, phrases: string[]): Promise<number>;
  release(): void;
}

/**
 * Finds a caller's utterances, and has an engine recognise each one whole. The engine starts at an utterance's first
 * lull, so that its answer is usually ready when the pause has proved to be the end.
 */
export class UtteranceListener extends EventEmitter<ListenerEvents> implements Listener {
  private options: Options = [];
  private guess?: { pcm: Int16Array; options: Options; answer: Promise<number> };
  private readonly utterances = new Utterances({
    started: () => this.emit('speech'),
    lulled: (pcm) => this.startEarly(pcm),
    ended: (pcm) => void this.judge(pcm),
  });
  private readonly stall: Timer;
  private guessing = false;
  private waiting = 0;
  private closed = false;

  constructor(
    private readonly engine: Engine,
    clock: Clock,
  ) {
    super();
    this.stall = new Timer(clock);
  }

  hear(pcm: Int16Array): void {
    if (this.closed) return;
    // A phone that suppresses silence sends nothing after the word. The second wait lets in the packets that
    // have queued up, if it was the gateway that stood still.
    this.stall.set(PAUSE_MS, () =>
      this.stall.set(pcm.length / SAMPLES_PER_MS, () => this.utterances.finish()),
    );
    this.utterances.push(pcm);
  }

  expect(choices: Choice[]): void {
    this.options = choices.flatMap(({ id, phrases }) => phrases.map((phrase) => ({ id, phrase })));
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.stall.clear();
    this.removeAllListeners();
    this.engine.release();
  }

  private startEarly(pcm: Int16Array): void {
    const { options } = this;
    if (this.guess || this.guessing || this.waiting > 0) return;
    if (options.length === 0 || pcm.length > LONGEST_GUESS_SAMPLES) return;
    this.guessing = true;
    this.guess = { pcm, options, answer: this.ask(pcm).finally(() => (this.guessing = false)) };
  }

  private ask(pcm: Int16Array): Promise<number> {
    const phrases = this.options.map(({ phrase }) => phrase);
    return this.engine.recognise(pcm, phrases);
  }

  private async judge(pcm?: Int16Array): Promise<void> {
    const { options, guess } = this;
    this.guess = undefined;
    const early = guess && guess.pcm === pcm && guess.options === options ? guess.answer : undefined;
    const worthAsking = pcm && options.length > 0 && this.waiting < MAX_WAITING;
    this.waiting++;
    const chosen = worthAsking ? options[await (early ?? this.ask(pcm))] : undefined;
    this.waiting--;
    if (options !== this.options) return;
    if (chosen) this.emit('choice', chosen.id, chosen.phrase);
    else this.emit('miss');
  }
}
