import type { LineCounts } from '../../protocol/pools.js';

/** Under this, a move costs the PBX more than it is worth, and lines move only when a visitor needs one. */
const toleratedGap = 40;
const mostAtOnce = 100;

const unused = ({ free, starting, failing }: LineCounts): number => free + starting + failing;

/**
 * How many of a pool's free lines to hand to which gateway in this beat. Kept even, no gateway's death leaves
 * the others more than their share to register.
 */
export function surplusFor(
  own: LineCounts,
  others: [gateway: string, LineCounts][],
): { to: string; count: number } | undefined {
  const [emptiest] = others
    .filter(
      ([, { free, leased, starting, failing }]) =>
        starting === 0 && (failing === 0 || free + leased > failing),
    )
    .sort(([, a], [, b]) => unused(a) - unused(b));
  if (!emptiest) return undefined;
  const [to, theirs] = emptiest;
  const gap = own.free - unused(theirs);
  // At most as many as work there already, so that a gateway that cannot reach the PBX takes only one out of use.
  const proven = Math.max(1, theirs.free + theirs.leased);
  const count = Math.min(Math.floor(gap / (others.length + 1)), proven, mostAtOnce);
  return gap > toleratedGap && count > 0 ? { to, count } : undefined;
}
