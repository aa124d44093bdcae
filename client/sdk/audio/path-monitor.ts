import type { QualityReading } from '../snapshot.js';
import { Timer } from '../timer.js';
import type { AudioPath } from './audio-path.js';
import type { Counters } from './counters.js';
import { Pulse } from './pulse.js';
import { QualityWindow, sampleBetween } from './quality.js';

const pollMs = 500;
const pollsPerSample = 2;

export interface MonitorEvents {
  /** Each second in which audio arrived. */
  measured(reading: QualityReading): void;
  dead(): void;
}

/** Reads a connected path's statistics, until the function that it returns is called. */
export function monitor(path: AudioPath, events: MonitorEvents): () => void {
  const timer = new Timer();
  const pulse = new Pulse();
  const recent = new QualityWindow();
  let sampled: Counters | undefined;
  let polls = 0;

  const read = (counters: Counters) => {
    if (!timer.pending) return;
    if (pulse.isDead(counters)) return events.dead();
    if (polls++ % pollsPerSample !== 0) return;
    const sample = sampled && sampleBetween(sampled, counters);
    sampled = counters;
    if (sample) events.measured(recent.add(sample));
  };
  // Statistics are refused only for a path that has just been closed.
  timer.every(pollMs, () => void path.counters().then(read, () => {}));
  return () => timer.clear();
}
