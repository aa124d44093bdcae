import { availableParallelism } from 'node:os';
import type { Clock } from '../../util/clock.js';
import { messageOf } from '../../util/errors.js';
import type { Log } from '../../util/log.js';
import { SpeechProcess } from '../process.js';
import type { Choice, Listener, Recogniser } from '../speech.js';
import type { Job, Result } from './child.js';
import { UtteranceListener } from './listener.js';
import { wordsOf } from './words.js';

/** A further process starts for each of this many callers, up to one for each core. */
const CALLERS_A_PROCESS = 8;
const MAX_PROCESSES = 4;

interface Worker {
  process: SpeechProcess<Job, Result>;
  callers: number;
  jobs: number;
}

const least = (workers: Worker[], count: 'callers' | 'jobs'): Worker =>
  workers.reduce((best, worker) => (worker[count] < best[count] ? worker : best));

/** The built-in recogniser, for English. */
export class SoundSwallower implements Recogniser {
  private readonly workers: Worker[];

  constructor(private readonly services: { clock: Clock; log: Log }) {
    const program = { name: 'The recogniser', entry: '#recogniser-process', timeLimitMs: 30_000 };
    this.workers = Array.from({ length: Math.min(availableParallelism(), MAX_PROCESSES) }, (_, index) => ({
      // Further ones give way to audio. The first does not, or a busy machine would leave every caller unanswered.
      process: new SpeechProcess(program, { ...services, background: index > 0 }),
      callers: 0,
      jobs: 0,
    }));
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
        return (await this.run({ pcm, phrases: phrases.map(wordsOf) })).chosen ?? -1;
      } catch (error) {
        this.services.log.error(`A caller's word was lost. ${messageOf(error)}`);
        return -1;
      }
    };
    const listener = new UtteranceListener({ recognise, release: this.addCaller() }, this.services.clock);
    listener.expect(choices);
    return listener;
  }

  close(): void {
    for (const { process } of this.workers) process.close();
  }

  /** Keeps a process running until the function that this gives is called. */
  private addCaller(): () => void {
    const { workers } = this;
    const worker = workers.find(({ callers }) => callers < CALLERS_A_PROCESS) ?? least(workers, 'callers');
    const release = worker.process.keep();
    worker.callers++;
    return () => {
      worker.callers--;
      release();
    };
  }

  private run(job: Job): Promise<Result> {
    const running = this.workers.filter(({ callers }) => callers > 0);
    const worker = least(running.length > 0 ? running : this.workers.slice(0, 1), 'jobs');
    worker.jobs++;
    return worker.process.run(job).finally(() => worker.jobs--);
  }

  private async pronounce(phrases: string[]): Promise<Map<string, string | undefined>> {
    const words = [...new Set(phrases.flatMap(wordsOf))];
    const { sounds = [] } = words.length > 0 ? await this.run({ words }) : {};
    return new Map(words.map((word, index) => [word, sounds[index]]));
  }
}
