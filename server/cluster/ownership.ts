import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Fence, Handover, OwnerStore } from '../store/owners.js';
import { Timer, type Clock } from '../util/clock.js';
import { Coalesced } from '../util/coalesced.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { SerialQueue } from '../util/queue.js';

export const beatMs = 2000;
/** How long a gateway's row lasts. */
export const termMs = 10_000;
/** A gateway stops acting as an owner this long before its row expires. */
const marginMs = 2000;
/** After an outage of the database every row has expired. The others get this long to renew theirs. */
const graceMs = 10_000;

export interface OwnershipOptions {
  clock: Clock;
  log: Log;
  /** False on SQLite, where the lock on the data folder shows that no other gateway runs. */
  shared: boolean;
  /** What the other gateways read about this one. */
  describe?: () => object;
}

/** One thing that this gateway owns. `lost` tells that another may have it now. */
export class Claim extends EventEmitter<{ lost: [] }> implements Fence {
  constructor(
    private readonly ownership: Ownership,
    readonly name: string,
    readonly fence: number,
    /** What the last owner left. */
    readonly note?: string,
  ) {
    super();
  }

  /** Ask just before acting. It is false from the first instant after a freeze, before any timer has run. */
  get held(): boolean {
    return this.ownership.holds(this);
  }

  release(handover: Handover = {}): Promise<void> {
    return this.ownership.release(this, handover);
  }
}

interface Events {
  /** `current` has changed. */
  standing: [];
  /** The others took this gateway for dead. It has lost all claims, and joins again. */
  expelled: [];
  /** Its row has been renewed, and those of dead gateways removed. */
  beat: [];
}

/** This gateway's membership, and the things that it alone may act on while that lasts. */
export class Ownership extends EventEmitter<Events> {
  readonly id: string = randomUUID();
  /** Rises each time that it is expelled. */
  term = 0;
  private joined = false;
  private validUntil = 0;
  private steadySince = 0;
  private wasCurrent = true;
  private closed = false;
  private readonly claims = new Map<string, Claim>();
  /** Releases that have not reached the database yet. */
  private readonly unreleased = new Map<Claim, Handover>();
  private readonly releasing = new Coalesced(() =>
    this.turns.run(() => this.sendReleases()).catch(() => undefined),
  );
  private readonly turns = new SerialQueue();
  private readonly heartbeat: Timer;
  private readonly expiry: Timer;

  constructor(
    private readonly store: OwnerStore,
    private readonly options: OwnershipOptions,
  ) {
    super();
    this.setMaxListeners(0);
    this.heartbeat = new Timer(options.clock);
    this.expiry = new Timer(options.clock);
  }

  get shared(): boolean {
    return this.options.shared;
  }

  /** Whether it is certain that no other gateway has taken what this one owns. */
  get current(): boolean {
    return this.joined && (!this.options.shared || this.options.clock.now() < this.validUntil);
  }

  async start(): Promise<void> {
    if (!this.options.shared) await this.store.remove('all');
    await this.renew();
    if (this.options.shared) this.heartbeat.set(beatMs, () => void this.beat());
  }

  /** `undefined` if another gateway has it. Claiming what this one holds gives the same claim. */
  async claim(name: string): Promise<Claim | undefined> {
    return (await this.claimAll([name]))[0];
  }

  /** Those of them that this gateway has afterwards. */
  claimAll(names: string[]): Promise<Claim[]> {
    return this.turns.run(async () => {
      if (!this.current) return [];
      const { id, term } = this;
      const rows = await this.store.claim(
        id,
        names.filter((name) => !this.claims.has(name)),
      );
      if (term !== this.term) return [];
      for (const { name, fence, note } of rows)
        this.claims.set(name, new Claim(this, name, fence, note ?? undefined));
      return names.flatMap((name) => this.claims.get(name) ?? []);
    });
  }

  /** The id of the gateway that has it. */
  ownerOf(name: string): Promise<string | undefined> {
    return this.store.ownerOf(name);
  }

  holds(claim: Claim): boolean {
    return this.current && this.has(claim);
  }

  /** Neither released nor known to be lost. */
  has(claim: Claim): boolean {
    return this.claims.get(claim.name) === claim;
  }

  /** Never rejects: what the database did not take is sent again. */
  async release(claim: Claim, handover: Handover): Promise<void> {
    if (!this.has(claim)) return;
    this.claims.delete(claim.name);
    this.unreleased.set(claim, handover);
    await this.releasing.run();
  }

  /** Frees everything at once for the others. */
  async close(): Promise<void> {
    this.closed = true;
    this.joined = false;
    this.heartbeat.clear();
    this.expiry.clear();
    await this.store.leave(this.id).catch(() => undefined);
  }

  /** Those with the same handover go together. */
  private async sendReleases(): Promise<void> {
    const groups = new Map<string, { claims: Claim[]; handover: Handover }>();
    for (const [claim, handover] of this.unreleased) {
      const key = JSON.stringify(handover);
      const group = groups.get(key) ?? { claims: [], handover };
      groups.set(key, group);
      group.claims.push(claim);
    }
    for (const { claims, handover } of groups.values()) {
      await this.store.release(claims, handover);
      for (const claim of claims) this.unreleased.delete(claim);
    }
  }

  private async beat(): Promise<void> {
    const { clock, log } = this.options;
    try {
      // The next renewal must not wait for the rest, which a frozen gateway's lock can hold up.
      await this.renew().finally(() => this.closed || this.heartbeat.set(beatMs, () => void this.beat()));
      void this.releasing.run();
      const dead = clock.now() - this.steadySince >= graceMs ? await this.store.remove('expired') : [];
      for (const name of dead)
        log.warn(`The gateway ${name} has gone silent, and its accounts are shared out.`);
      if (!this.closed) this.emit('beat');
    } catch (error) {
      log.debug(`A beat did not reach the database: ${messageOf(error)}`);
    }
  }

  private async renew(): Promise<void> {
    const { clock, shared, describe } = this.options;
    const record = JSON.stringify(describe?.() ?? {});
    // Counted from before the query, since the database may run it at any moment until its answer.
    const askedAt = clock.now();
    if (this.joined && !(await this.store.renew(this.id, termMs, record)) && !this.closed) this.expel();
    if (!this.joined && !this.closed) await this.store.join(this.id, termMs, record);
    if (this.closed) return;
    this.joined = true;
    const lastAskedAt = this.validUntil - (termMs - marginMs);
    if (clock.now() - lastAskedAt > 3 * beatMs) this.steadySince = clock.now();
    this.validUntil = askedAt + termMs - marginMs;
    if (shared) this.expiry.set(this.validUntil - clock.now() + 1, () => this.review());
    this.review();
  }

  private expel(): void {
    this.options.log.warn(
      'The other gateways took this one for dead, and have its accounts. It joins again.',
    );
    const lost = [...this.claims.values()];
    this.joined = false;
    this.term++;
    this.claims.clear();
    this.review();
    this.emit('expelled');
    for (const claim of lost) claim.emit('lost');
  }

  private review(): void {
    if (this.current === this.wasCurrent) return;
    this.wasCurrent = this.current;
    if (this.current) this.options.log.info('The database is reached again.');
    else
      this.options.log.error(
        'The database has not been reached in time. Live calls go on, and no line is leased.',
      );
    this.emit('standing');
  }
}
