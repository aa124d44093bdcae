import { EventEmitter } from 'node:events';
import type { Account, AccountStatus } from '../../protocol/accounts.js';
import type { PracticeNumber } from '../../protocol/phone.js';
import { Registration } from '../sip/registration.js';
import type { UserAgent } from '../sip/user-agent.js';
import { deferred, type Deferred } from '../util/deferred.js';
import type { Pacer } from '../util/pacer.js';
import type { Custody } from './custody.js';

/** `practice` marks an account of the practice PBX, and lists what can be dialled there. */
export type LineAccount = Account & { practice?: PracticeNumber[] };

/** A gateway that wakes from a freeze must not register an account that another has taken. */
function whileCertain(pacer: Pacer, custody: Custody): Pick<Pacer, 'turn'> {
  return {
    async turn() {
      do {
        await custody.certainty();
        await pacer.turn();
      } while (!custody.certain);
    },
  };
}

/** An account at work: its registration, and whether a visitor has it. */
export class Line extends EventEmitter<{ change: [] }> {
  private readonly registration?: Registration;
  leases = 0;
  /** How many may lease it at once on this gateway. */
  capacity: number;
  private returned?: Deferred<void>;
  private retired?: Promise<void>;
  private readonly calls = new Set<Promise<void>>();

  constructor(
    readonly account: LineAccount,
    readonly agent: UserAgent,
    pacer: Pacer,
    private readonly custody?: Custody,
  ) {
    super();
    this.setMaxListeners(0);
    this.capacity = custody?.shareOf(account) ?? account.maxCalls;
    if (account.register !== 'never')
      this.registration = new Registration(agent, custody ? whileCertain(pacer, custody) : pacer);
    this.registration?.on('change', () => this.emit('change'));
    agent.pbx.on('moved', this.renew);
    if (account.register === 'always' || account.menu) void this.registration?.want(true);
  }

  /** `preparing`: it registers for the visitor who has just leased it. */
  get condition(): 'ready' | 'preparing' | 'broken' {
    const state = this.registration?.state ?? 'registered';
    if (this.custody?.certain === false) return 'broken';
    if (this.retired || state === 'failed' || !this.agent.context.stack.ready) return 'broken';
    return state === 'registered' ? 'ready' : 'preparing';
  }

  get usable(): boolean {
    return this.account.register === 'leased' ? this.condition !== 'broken' : this.condition === 'ready';
  }

  get status(): AccountStatus {
    const { state = 'idle', failure } = this.registration ?? {};
    const leased = this.leases > 0;
    if (state === 'failed' || (state === 'idle' && failure))
      return { registration: 'failed', failure, leased };
    return { registration: state === 'idle' ? 'not-needed' : state, leased };
  }

  take(): void {
    if (++this.leases > 1) return;
    this.returned = deferred();
    if (this.account.register === 'leased') void this.registration?.want(true);
  }

  release(): void {
    if (--this.leases > 0) return;
    this.returned?.resolve();
    this.returned = undefined;
    if (this.account.register === 'leased') void this.registration?.want(false);
  }

  /** For a call that holds no lease: the line may retire meanwhile, but its way to the PBX stays open. */
  keepFor(call: Promise<void>): void {
    this.calls.add(call);
    void call.then(() => this.calls.delete(call));
  }

  /** Resolves when the calls that it is kept for have ended. */
  async unused(): Promise<void> {
    await Promise.all(this.calls);
  }

  /** The path to the PBX is new. */
  readonly renew = (): void => this.registration?.renew();

  /** The registration is another gateway's now, and nothing more is sent about it. */
  abandon(): void {
    this.registration?.abandon();
  }

  /** Waits until the visitor has let go, which a live call puts off, then unregisters. */
  retire(): Promise<void> {
    if (this.retired) return this.retired;
    this.retired = Promise.resolve(this.returned?.promise).then(() => {
      this.agent.pbx.off('moved', this.renew);
      return this.registration?.close();
    });
    this.emit('change');
    return this.retired;
  }
}
