import type { Ending } from '../../protocol/call.js';
import type { Site } from '../../protocol/sites.js';
import { dayMs, Ledger, type Ticket } from '../sites/ledger.js';
import type { Charge, ChargeChanges, ChargeStore } from '../store/charges.js';
import type { Clock } from '../util/clock.js';
import { Coalesced } from '../util/coalesced.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { SerialQueue } from '../util/queue.js';
import type { Persist } from './outbox.js';
import type { Ownership } from './ownership.js';
import { kind, type Peers } from './peers.js';

/** Longer than a transaction can stay open, so that no change is passed over for having committed late. */
const overlapMs = 12_000;

const charged = kind('charged');
const uncounted: Ending = { state: 'unavailable', cause: 'no-line' };

export interface SharedLedgerContext {
  ownership: Ownership;
  peers: Peers;
  persist: Persist;
  clock: Clock;
  log: Log;
}

/**
 * The limits of several gateways. Each has a copy of all charges, which refuses most calls at once.
 * A call that passes is checked again in the database, where gateways take turns for each site.
 */
export class SharedLedger extends Ledger {
  /** The other gateways' charges, by id. */
  private readonly copies = new Map<string, Charge>();
  /** This gateway's open ones. */
  private readonly own = new Set<Charge>();
  private readonly unconfirmed = new Set<Charge>();
  private readUntil = 0;
  private readonly turns = new SerialQueue();
  private readonly refresh = new Coalesced(() => this.turns.run(() => this.read()));

  constructor(
    private readonly store: ChargeStore,
    private readonly shared: SharedLedgerContext,
  ) {
    super(store, shared);
    const refresh = (): void => void this.refresh.run().catch(() => undefined);
    shared.peers.on(charged, refresh);
    shared.ownership.on('beat', refresh);
    // The others have closed them.
    shared.ownership.on('expelled', () => {
      for (const charge of this.own) this.save(charge);
    });
  }

  override load(): Promise<void> {
    return this.refresh.run();
  }

  protected override open(charge: Charge, site: Site, beside: number): Ticket['confirm'] {
    const { ownership } = this.shared;
    const { term } = ownership;
    this.unconfirmed.add(charge);
    const verdict = this.turns.run(() => this.enter(charge, site, beside));
    // Asked right before the INVITE, by when a gateway that was frozen may have lost the account.
    return async () =>
      (await verdict) ?? (ownership.current && ownership.term === term ? undefined : uncounted);
  }

  protected override save(charge: Charge): void {
    if (this.unconfirmed.has(charge)) return;
    if (!charge.open) this.own.delete(charge);
    const { persist, peers, ownership } = this.shared;
    const saved = persist(`charge ${charge.id}`, () => this.store.save(charge, ownership.id));
    this.write(saved.then(() => peers.tell(charged, undefined)));
  }

  private async enter(charge: Charge, site: Site, beside: number): Promise<Ending | undefined> {
    const { ownership, peers, log } = this.shared;
    const stored = { ...charge };
    let verdict: Ending | undefined = uncounted;
    let isInDoubt = false;
    const mayEnter = (changes: ChargeChanges): boolean => {
      this.merge(changes);
      const others = this.chargesOf(site.id).filter((other) => !this.unconfirmed.has(other));
      const cause = this.refusal(site, others, charge.address, beside);
      verdict = cause && { state: 'not-allowed', cause };
      return !cause;
    };
    try {
      if (ownership.current) await this.store.enter(stored, ownership.id, this.readFrom, mayEnter);
    } catch (error) {
      log.error(`A call was refused, since it could not be counted: ${messageOf(error)}`);
      [isInDoubt, verdict] = [verdict === undefined, uncounted];
    }
    this.unconfirmed.delete(charge);
    if (verdict) this.strike(charge);
    else peers.tell(charged, undefined);
    if (charge.open) this.own.add(charge);
    // A commit whose answer was lost may have left it open.
    if (isInDoubt || (!verdict && charge.open !== stored.open)) this.save(charge);
    return verdict;
  }

  private get readFrom(): number {
    return this.readUntil - overlapMs;
  }

  private async read(): Promise<void> {
    const { ownership, clock } = this.shared;
    this.merge(await this.store.changedSince(this.readFrom, ownership.id));
    // They are in the order of their starts, and the oldest count no more.
    for (const [id, { open, endsAt }] of this.copies) {
      if (endsAt >= clock.now() - dayMs) break;
      if (!open) this.copies.delete(id);
    }
  }

  private merge({ charges, until }: ChargeChanges): void {
    for (const charge of charges) {
      const known = this.copies.get(charge.id);
      if (known) Object.assign(known, charge);
      else {
        this.copies.set(charge.id, charge);
        this.chargesOf(charge.site).push(charge);
      }
    }
    this.readUntil = until;
  }
}
