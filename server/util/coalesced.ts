import { SerialQueue } from './queue.js';

/** Runs a task, never twice at once. All who ask while it runs share its next run. */
export class Coalesced {
  private readonly queue = new SerialQueue();
  private next?: Promise<void>;

  constructor(private readonly task: () => Promise<void>) {}

  run(): Promise<void> {
    return (this.next ??= this.queue.run(() => {
      this.next = undefined;
      return this.task();
    }));
  }
}
