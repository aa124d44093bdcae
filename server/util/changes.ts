import { EventEmitter } from 'node:events';
import type { Topic } from '../../protocol/admin.js';
import { Timer, type Clock } from './clock.js';

const gatherMs = 250;

/** Tells the console what has changed. A burst, such as 5,000 registrations, makes few events. */
export class Changes extends EventEmitter<{ changed: [Topic[]] }> {
  private readonly topics = new Set<Topic>();
  private readonly timer: Timer;

  constructor(clock: Clock) {
    super();
    this.setMaxListeners(0);
    this.timer = new Timer(clock);
  }

  mark(...topics: Topic[]): void {
    if (this.listenerCount('changed') === 0) return;
    for (const topic of topics) this.topics.add(topic);
    if (this.timer.pending) return;
    this.timer.set(gatherMs, () => {
      const changed = [...this.topics];
      this.topics.clear();
      this.emit('changed', changed);
    });
  }
}
