import type { Store } from '../store/store.js';
import { Coalesced } from '../util/coalesced.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import type { Claim, Ownership } from './ownership.js';

/** Picks the one gateway that does what must not be done twice, and has it clear up after dead ones. */
export class Chores {
  private claim?: Claim;

  constructor(private readonly context: { store: Store; ownership: Ownership; log: Log }) {}

  get areOurs(): boolean {
    return this.claim?.held ?? false;
  }

  /** `cleared` is called when the calls of a dead gateway have been ended. */
  start(cleared: () => void): Promise<void> {
    const { store, ownership, log } = this.context;
    const round = new Coalesced(async () => {
      try {
        if (!this.areOurs) this.claim = await ownership.claim('chores');
        if (!this.areOurs) return;
        await store.charges.closeInterrupted();
        if (await store.calls.closeInterrupted()) cleared();
      } catch (error) {
        log.debug(`The calls of dead gateways were not looked for: ${messageOf(error)}`);
      }
    });
    ownership.on('beat', () => void round.run());
    return round.run();
  }
}
