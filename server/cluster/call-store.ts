import type { HistoryContext } from '../calls/history.js';
import type { CallStore } from '../store/calls.js';
import type { Persist } from './outbox.js';

/** What the history writes to. A record is read when its write runs, so a write that has waited is never stale. */
export function callsThrough(
  persist: Persist,
  calls: CallStore,
  gateway?: { id: string; name: string },
): HistoryContext['store'] {
  return {
    save: (call) =>
      persist(`call ${call.id}`, () => calls.save({ ...call, gateway: gateway?.name }, gateway?.id)),
    saveTrace: (id, trace) => persist(`trace ${id}`, () => calls.saveTrace(id, trace)),
  };
}
