import { messageOf } from '../util/errors.js';

export type Reply<Result> = { result: Result } | { error: string };

/** The child's side of a `SpeechProcess`. */
export function serve<Job, Result>(work: (job: Job) => Promise<Result>, afterwards?: () => void): void {
  const answer = async (job: Job): Promise<void> => {
    const reply: Reply<Result> = await work(job).then(
      (result) => ({ result }),
      (error: unknown) => ({ error: messageOf(error) }),
    );
    process.send?.(reply, () => afterwards?.());
  };
  process.on('message', (job: Job) => void answer(job));
  // A terminal or a service manager signals the whole group, while the gateway may still have calls to finish.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);
  process.on('disconnect', () => process.exit());
}
