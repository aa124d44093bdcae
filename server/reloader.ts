import type { Visits } from './calls/visits.js';
import type { Config } from './config.js';
import type { PracticePbx } from './demo/practice-pbx.js';
import type { LiveMenus } from './menus/run/live-menus.js';
import type { Lines } from './pool/lines.js';
import type { Store } from './store/store.js';
import type { Changes } from './util/changes.js';
import { Timer, type Clock } from './util/clock.js';
import { messageOf } from './util/errors.js';
import type { Log } from './util/log.js';
import { SerialQueue } from './util/queue.js';

const pollMs = 1000;

export interface ReloaderContext {
  demo: Config['demo'];
  store: Store;
  lines: Lines;
  visits: Visits;
  menus: LiveMenus;
  changes: Changes;
  clock: Clock;
  log: Log;
  startPractice(): Promise<PracticePbx>;
}

/** Puts the stored accounts, sites and menus to work, also when the command line has changed them. */
export class Reloader {
  /** While it runs, which is until its last call has ended. */
  practice?: PracticePbx;
  private practiceWanted = false;
  private revision: string | undefined | null = null;
  private failure?: string;
  private closed = false;
  private readonly queue = new SerialQueue();
  private readonly poll: Timer;

  constructor(private readonly context: ReloaderContext) {
    this.poll = new Timer(context.clock);
  }

  async start(): Promise<void> {
    await this.reload();
    this.poll.every(pollMs, () => void this.reload().catch((error: unknown) => this.report(error)));
  }

  reload(): Promise<void> {
    return this.queue.run(async () => {
      const { store, lines, visits, menus, demo } = this.context;
      const revision = this.closed ? this.revision : await store.meta.get('revision');
      if (revision === this.revision) return;
      const accounts = await store.accounts.all();
      visits.setSites(await store.sites.all());
      this.practiceWanted = demo === 'on' || (demo === 'auto' && accounts.length === 0);
      if (this.practiceWanted) this.practice ??= await this.context.startPractice();
      const practice = this.practiceWanted ? this.practice : undefined;
      menus.sync(
        [...(await store.menus.all()), ...(practice?.menus ?? [])],
        [...(await store.groups.all()), ...(practice?.groups ?? [])],
      );
      lines.sync([...accounts, ...(practice?.accounts ?? [])], await store.pools.all());
      if (!this.practiceWanted && this.practice)
        void lines.settled().then(() => this.stopPracticeIfUnwanted());
      this.revision = revision;
      this.failure = undefined;
      this.context.changes.mark('accounts', 'pools', 'sites', 'menus', 'groups', 'audit');
    });
  }

  /** Ends the visits, and unregisters. */
  async close(): Promise<void> {
    this.poll.clear();
    // Before its turn: while the database is silent, many polls may wait in the queue.
    this.closed = true;
    await this.queue.run(() => undefined);
    await this.context.visits.close();
    await this.context.lines.close();
    this.practice?.close();
    this.practice = undefined;
  }

  private stopPracticeIfUnwanted(): void {
    if (this.practiceWanted || !this.practice) return;
    this.practice.close();
    this.practice = undefined;
    this.context.log.info('The practice PBX has stopped, now that there is an own account.');
  }

  private report(error: unknown): void {
    if (messageOf(error) !== this.failure)
      this.context.log.error(`Settings could not be read: ${messageOf(error)}`);
    this.failure = messageOf(error);
  }
}
