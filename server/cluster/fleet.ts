import type { AccountStatus } from '../../protocol/accounts.js';
import type { GatewayFacts, GatewayList, GatewayView } from '../../protocol/gateways.js';
import type { CallRecord, SipTrace } from '../../protocol/history.js';
import type { Lease } from '../../protocol/pools.js';
import type { History } from '../calls/history.js';
import type { LiveCalls } from '../calls/live-calls.js';
import type { Visits } from '../calls/visits.js';
import { noLines } from '../pool/custody.js';
import type { Lines } from '../pool/lines.js';
import type { OwnerStore } from '../store/owners.js';
import type { Ownership } from './ownership.js';
import { kind, type Kind, type Peers } from './peers.js';

type Condition = Pick<GatewayView, 'id' | 'missing' | 'lines' | 'calls'>;
type LiveCall = CallRecord & { sip: SipTrace };

const asked = {
  condition: kind<void, Condition>('condition'),
  leases: kind<void, Lease[]>('leases'),
  /** Of these accounts, or of all that it has lines for. */
  statuses: kind<{ ids?: string[] }, [string, AccountStatus][]>('statuses'),
  calls: kind<void, CallRecord[]>('live calls'),
  call: kind<string, LiveCall | undefined>('live call'),
  hangUp: kind<string, boolean>('hang up'),
  endLease: kind<string, boolean>('end lease'),
};

export interface FleetContext {
  owners: OwnerStore;
  ownership: Ownership;
  peers: Peers;
  facts: GatewayFacts;
  lines: Lines;
  visits: Visits;
  calls: LiveCalls;
  history: History;
  missing: () => string[];
}

/** What lives in the gateways' memories, as the console and the API see it: this gateway's, and then the others'. */
export class Fleet {
  constructor(private readonly context: FleetContext) {
    const { peers, ownership, lines, visits, calls, history, missing, facts } = context;
    const where = ownership.shared ? { gateway: facts.name } : {};
    peers.on(asked.condition, () => ({
      id: ownership.id,
      missing: missing(),
      lines: lines.ownCensus(),
      calls: history.live.length,
    }));
    peers.on(asked.leases, () =>
      visits.leases.flatMap((lease) => (lines.isOurs(lease.accountId) ? { ...lease, ...where } : [])),
    );
    peers.on(asked.statuses, ({ ids = lines.accountIdsAtWork }) =>
      ids
        .filter((id) => lines.isOurs(id))
        .map((id): [string, AccountStatus] => [id, { ...lines.statusOf(id), ...where }]),
    );
    peers.on(asked.calls, () => history.live.map((call) => ({ ...call, ...where })));
    peers.on(asked.call, (id) => {
      const open = history.open.get(id);
      return open && { ...open.record, ...where, sip: open.sip };
    });
    peers.on(asked.hangUp, (id) => calls.hangUp(id));
    peers.on(asked.endLease, (id) => visits.endLease(id));
  }

  async gateways(): Promise<GatewayList> {
    const { owners, ownership } = this.context;
    const [rows, conditions] = await Promise.all([
      owners.gateways(),
      this.gather(asked.condition, undefined),
    ]);
    const items = rows.map(({ id, record }): GatewayView => {
      const condition = conditions.find((condition) => condition.id === id);
      const state = condition && (condition.missing.length > 0 ? 'not-ready' : 'ready');
      return {
        ...(JSON.parse(record) as GatewayFacts),
        ...(condition ?? { id, missing: [], lines: noLines, calls: 0 }),
        answering: id === ownership.id,
        state: state ?? 'silent',
      };
    });
    items.sort((a, b) => a.name.localeCompare(b.name));
    return { items, next: null, database: ownership.shared ? 'postgres' : 'sqlite' };
  }

  /** In the same order on every gateway, so that pages fit together. */
  async leases(): Promise<Lease[]> {
    const all = await this.gather(asked.leases, undefined);
    return all.flat().sort((a, b) => (a.gateway ?? '').localeCompare(b.gateway ?? ''));
  }

  /** Gives the status of any of these accounts, or of any at all. */
  async statuses(ids?: string[]): Promise<(id: string) => AccountStatus> {
    const { lines, ownership } = this.context;
    const known = new Map<string, AccountStatus>();
    const answers = ownership.shared ? await this.gather(asked.statuses, { ids }) : [];
    for (const [id, status] of answers.flat()) known.set(id, merged(known.get(id), status));
    return (id) => known.get(id) ?? lines.statusOf(id);
  }

  /** Newest first. */
  async liveCalls(): Promise<CallRecord[]> {
    const all = await this.gather(asked.calls, undefined);
    return all.flat().sort((a, b) => Date.parse(b.startedAt) - Date.parse(a.startedAt));
  }

  /** Until its SIP messages are stored. */
  liveCall(id: string): Promise<LiveCall | undefined> {
    return this.fromAny(asked.call, id);
  }

  /** False if no gateway that answers has such a live call. */
  async hangUp(id: string): Promise<boolean> {
    return (await this.fromAny(asked.hangUp, id)) ?? false;
  }

  async endLease(id: string): Promise<boolean> {
    return (await this.fromAny(asked.endLease, id)) ?? false;
  }

  private async gather<Data, Answer>(question: Kind<Data, Answer>, data: Data): Promise<Answer[]> {
    const { peers, ownership } = this.context;
    const others = await peers.askAll(question, data);
    const own = await peers.ask(ownership.id, question, data);
    return own === undefined ? others : [own, ...others];
  }

  /** The others are not waited for if this gateway has the answer. */
  private async fromAny<Answer>(question: Kind<string, Answer>, id: string): Promise<Answer | undefined> {
    const { peers, ownership } = this.context;
    return (await peers.ask(ownership.id, question, id)) || (await peers.askAll(question, id)).find(Boolean);
  }
}

/** A trunk has lines on several gateways, and a fault on any of them shows. */
function merged(one: AccountStatus | undefined, other: AccountStatus): AccountStatus {
  if (!one) return other;
  const gateway = [one.gateway, other.gateway].sort().join(', ');
  return { ...(other.registration === 'failed' ? other : one), leased: one.leased || other.leased, gateway };
}
