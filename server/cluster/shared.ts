/** Wires one of several gateways on PostgreSQL. */
import type { Topic } from '../../protocol/admin.js';
import type { GatewayFacts } from '../../protocol/gateways.js';
import { Notifications } from '../store/notifications.js';
import type { Changes } from '../util/changes.js';
import { callsThrough } from './call-store.js';
import { Chores } from './chores.js';
import type { Cluster, ClusterContext } from './cluster.js';
import { Fleet } from './fleet.js';
import { Holdings } from './holdings.js';
import { Keeper } from './keeper.js';
import { Outbox } from './outbox.js';
import { beatMs, Ownership, termMs } from './ownership.js';
import { kind, Peers } from './peers.js';
import { PhoneCount } from './phone-count.js';
import { Reports } from './reports.js';
import { SharedLedger } from './shared-ledger.js';
import { StandIns, wishesOf } from './stand-ins.js';

const edited = kind('edited');
const changed = kind<Topic[]>('changed');

const databaseAway = 'The database cannot be reached, so no line is leased.';

/** A console that watches one gateway hears of what changes on all. */
function relay(changes: Changes, peers: Peers): void {
  const received = new WeakSet<Topic[]>();
  changes.on('changed', (topics) => received.has(topics) || peers.tell(changed, topics));
  peers.on(changed, (topics) => {
    received.add(topics);
    changes.emit('changed', topics);
  });
  for (const event of ['met', 'left'] as const)
    peers.events.on(event, () => changes.mark('accounts', 'pools', 'calls'));
}

export async function joinOthers(
  context: ClusterContext,
  facts: GatewayFacts,
  url: string,
): Promise<Cluster> {
  const { store, clock, log } = context;
  const { owners } = store;
  const ownership = new Ownership(owners, { clock, log, shared: true, describe: () => facts });
  const { id } = ownership;
  await ownership.start();
  const notifications = new Notifications(url, id, clock);
  const peers = new Peers({ id, clock, log, notifications });
  const reports = new Reports(peers, clock);
  const holdings = new Holdings({ ownership, reports, clock });
  const outbox = new Outbox({ clock, log });
  const { persist } = outbox;
  const ledger = new SharedLedger(store.charges, { ownership, peers, persist, clock, log });
  const phones = new PhoneCount(peers);
  const chores = new Chores({ store, ownership, log });
  let keeper: Keeper | undefined;

  return {
    ownership,
    peers,
    ledger,
    persist,
    callStore: callsThrough(persist, store.calls, { id, name: facts.name }),
    custody: holdings,
    phonesElsewhere: phones.elsewhere,
    doesChores: () => chores.areOurs,
    missing: () => (ownership.current ? [] : [databaseAway]),

    async spreadEdit() {
      await Promise.all([keeper?.review(), peers.askAll(edited, undefined)]);
    },

    async serve(parts) {
      const { lines, visits, calls, history, changes, reloader, missing } = parts;
      const shared = { ...parts, owners, ownership, holdings, peers, reports, facts, clock, log };
      const fleet = new Fleet(shared);
      const own = (keeper = new Keeper({ ...shared, endCallsOn: ({ agent }) => calls.endAllOn(agent) }));
      new StandIns({ ...shared, keeper });
      phones.answerWith((site, address) => visits.phonesAt(site, address));
      peers.on(edited, () => reloader.reload().then(() => own.review()));
      relay(changes, peers);
      lines.on('change', () => reports.changed());
      // The others have ended their records.
      ownership.on('expelled', () => history.open.forEach((entry) => entry.note({})));
      reports.start(() => ({
        missing: missing(),
        pools: lines.poolIds.map((pool) => [pool, lines.ownCensus(pool)]),
        wishes: missing().length > 0 ? [] : wishesOf(lines),
      }));

      await notifications.connect();
      for (const other of await owners.gateways())
        if (other.id !== id && other.leftMs > termMs - 2 * beatMs) peers.meet(other.id);
      await chores.start(() => changes.mark('calls', 'accounts', 'pools'));
      await ledger.load();
      await own.review();
      return fleet;
    },

    async close() {
      reports.close();
      await outbox.close();
      await ownership.close();
      peers.close();
      await notifications.close();
    },
  };
}
