import { kind, type Peers } from './peers.js';

/** A visitor waits for this, so a frozen gateway must not hold them up for long. */
const answerMs = 400;

const asked = kind<[site: string, address: string], number>('phones');

/** How many phones an address has open on the other gateways. */
export class PhoneCount {
  /** Those being let in count too, or a burst would get the whole limit on each gateway. */
  private readonly arriving = new Set<{ site: string; address: string }>();

  constructor(private readonly peers: Peers) {}

  answerWith(countOwn: (site: string, address: string) => number): void {
    this.peers.on(asked, ([site, address]) => {
      const arriving = [...this.arriving].filter((one) => one.site === site && one.address === address);
      return countOwn(site, address) + arriving.length;
    });
  }

  readonly elsewhere = async (site: string, address: string): Promise<number> => {
    const arrival = { site, address };
    this.arriving.add(arrival);
    const counts = await this.peers.askAll(asked, [site, address], answerMs);
    // Not before the caller has made its visit, which it does in this turn of the event loop.
    setImmediate(() => this.arriving.delete(arrival));
    return counts.reduce((sum, count) => sum + count, 0);
  };
}
