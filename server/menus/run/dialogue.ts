import type { MenuChoice } from '../../../protocol/menu-tree.js';
import type { RobotLeg } from '../../calls/robot-leg.js';
import type { Listener } from '../../speech/speech.js';
import { Timer, type Clock } from '../../util/clock.js';
import { deferred } from '../../util/deferred.js';

/** More than any word takes, and than the recogniser waits for one to end. */
const utteranceMs = 10_000;
const maxKeysAhead = 16;

export type Option<T> = Pick<MenuChoice, 'key' | 'words'> & { value: T };

export type Reply<T> =
  | { kind: 'choice'; value: T; heard: string }
  | { kind: 'miss'; heard?: string }
  /** For a question that waits for nothing, this is the end of its sounds. */
  | { kind: 'silence' }
  /** The caller is back from hold, and has missed whatever was said. */
  | { kind: 'resumed' }
  | { kind: 'gone' };

export interface Question<T> {
  /** Played in turn, each as soon as it is ready. None may reject. */
  sounds: Promise<Int16Array>[];
  options: Option<T>[];
  /** How long to wait after the last sound. With 0, nothing counts as a miss. */
  waitMs: number;
}

/** Asks one caller one question at a time, and takes a word or a key, also over the prompt. */
export class Dialogue {
  private readonly keys: string[] = [];
  private readonly unsubscribe: (() => void)[];
  private pressed?: () => void;

  constructor(
    private readonly leg: RobotLeg,
    private readonly listener: Listener,
    private readonly clock: Clock,
  ) {
    this.unsubscribe = [
      leg.onAudio((pcm) => listener.hear(pcm)),
      leg.onKey((key) => {
        if (this.keys.length < maxKeysAhead) this.keys.push(key);
        this.pressed?.();
      }),
    ];
  }

  async ask<T>({ sounds, options, waitMs }: Question<T>): Promise<Reply<T>> {
    const { leg, listener } = this;
    if (leg.signal.aborted) return { kind: 'gone' };
    const reply = deferred<Reply<T>>();
    const timer = new Timer(this.clock);
    let [open, played, spokeAfter, held] = [true, false, false, leg.heldByUs];
    const answer = (value: Reply<T>): void => {
      open = false;
      reply.resolve(value);
    };
    const wait = (ms: number): void => timer.set(ms, () => held || answer({ kind: 'silence' }));
    const gone = (): void => answer({ kind: 'gone' });
    const changed = (): void => {
      if (held && !leg.heldByUs) answer({ kind: 'resumed' });
      held = leg.heldByUs;
    };
    this.pressed = () => {
      for (let heard; open && (heard = this.keys.shift());) {
        const option = options.find(({ key }) => key === heard);
        if (option) answer({ kind: 'choice', value: option.value, heard });
        else if (waitMs > 0) answer({ kind: 'miss', heard });
      }
    };

    listener.expect(
      options.map(({ words }, id) => ({ id: `${id}`, phrases: words.map(({ sound }) => sound) })),
    );
    listener.on('choice', (id, phrase) => {
      const option = options[Number(id)];
      const heard = option?.words.find(({ sound }) => sound === phrase)?.text ?? phrase;
      if (option) answer({ kind: 'choice', value: option.value, heard });
    });
    // A sound that began over the prompt and is no choice may be the prompt's own echo.
    listener.on('speech', () => {
      spokeAfter = played && waitMs > 0;
      if (spokeAfter) wait(utteranceMs);
    });
    listener.on('miss', () => spokeAfter && !held && answer({ kind: 'miss' }));
    leg.on('change', changed).signal.addEventListener('abort', gone);

    this.pressed();
    void (async () => {
      for (const sound of sounds) {
        const pcm = await sound;
        if (open && pcm.length > 0) await leg.play(pcm);
      }
      played = true;
      if (open) wait(waitMs);
    })();

    const result = await reply.promise;
    this.pressed = undefined;
    timer.clear();
    listener.removeAllListeners();
    leg.off('change', changed).signal.removeEventListener('abort', gone);
    leg.stop();
    return result;
  }

  /** Keys that were pressed while no question was open are otherwise taken as typed ahead. */
  forgetKeys(): void {
    this.keys.length = 0;
  }

  close(): void {
    for (const stop of this.unsubscribe) stop();
    this.listener.close();
  }
}
