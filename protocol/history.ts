import type { CallState, Cause } from './call.js';
import type { Quality } from './phone.js';

/** A call in the history. Times are ISO 8601, in UTC. */
export interface CallRecord {
  id: string;
  site: string;
  direction: 'out' | 'in';
  from: string;
  to: string;
  state: CallState;
  cause?: Cause;
  status?: number;
  startedAt: string;
  answeredAt?: string;
  endedAt?: string;
  /** The averages of what the browser measured. */
  quality?: Quality;
}
