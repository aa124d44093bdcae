import type { History } from '../calls/history.js';
import type { Cluster } from '../cluster/cluster.js';
import type { Lines } from '../pool/lines.js';
import type { Store } from '../store/store.js';
import type { Changes } from '../util/changes.js';
import { Timer, type Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { forgetOld } from './retention.js';
import { Charts } from './statistics.js';
import { Webhooks } from './webhooks.js';

const retentionCheckMs = 3_600_000;

export interface Reporting {
  charts: Charts;
  webhooks: Webhooks;
  close(): Promise<void>;
}

/** Passes what calls and lines do on to the console, the charts and webhooks, and forgets it in time. */
export function startReporting(context: {
  store: Store;
  lines: Lines;
  history: History;
  changes: Changes;
  clock: Clock;
  log: Log;
  cluster: Pick<Cluster, 'doesChores' | 'persist'>;
}): Reporting {
  const { store, lines, history, changes, clock, log } = context;
  const charts = new Charts(context);
  const webhooks = new Webhooks(context);
  lines.on('change', () => changes.mark('accounts', 'pools'));
  history.on('change', () => changes.mark('calls'));
  history.on('milestone', (milestone, call) => {
    // A lease shows whether it has a call.
    changes.mark('accounts', 'pools');
    webhooks.publish(milestone, call);
  });

  const retention = new Timer(clock);
  let forgottenAt = -Infinity;
  // Looked at each minute, since the chores may come to this gateway at any time.
  const forget = (): void => {
    if (!context.cluster.doesChores() || clock.now() - forgottenAt < retentionCheckMs) return;
    forgottenAt = clock.now();
    forgetOld(store, clock.now()).catch((error: unknown) =>
      log.warn(`Old records were not deleted: ${messageOf(error)}`),
    );
  };
  retention.every(60_000, forget);
  forget();
  return {
    charts,
    webhooks,
    async close() {
      retention.clear();
      charts.close();
      await webhooks.close();
    },
  };
}
