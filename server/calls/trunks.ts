import type { Line } from '../pool/line.js';
import type { Lines } from '../pool/lines.js';
import { Tenancy } from '../pool/tenancy.js';
import { within } from '../util/clock.js';
import { deferred } from '../util/deferred.js';

/** Long enough for a line to register, or to come over from another gateway. */
const defaultWaitMs = 5000;

/** A lease for calls that the gateway itself places. It carries one conversation, with any number of legs. */
export interface Trunk {
  line: Line;
  /** Idempotent. */
  release(): void;
}

export interface ClaimOptions {
  /** How many of the pool's free lines must remain for visitors. */
  leave?: number;
  waitMs?: number;
}

/** A line from the pool, or nothing if none comes free in time. A call to the line gets 486 meanwhile. */
export async function claimTrunk(
  lines: Lines,
  poolId: string,
  { leave = 0, waitMs = defaultWaitMs }: ClaimOptions = {},
): Promise<Trunk | undefined> {
  if (leave > 0 && lines.census(poolId).free <= leave) return undefined;
  const ready = deferred<Line | undefined>();
  let inUse = false;
  const tenancy: Tenancy = new Tenancy(lines, poolId, {
    account: undefined,
    names: [],
    inCall: () => inUse,
    lineChanged: ({ state }) => state === 'ready' && ready.resolve(tenancy.line),
    incoming: (call) => call.refuse(486),
  });
  if (tenancy.open()) await within(lines.clock, waitMs, ready.promise);
  const { line } = tenancy;
  if (!line) return void tenancy.close();
  inUse = true;
  return {
    line,
    release() {
      // So that whoever calls back does not reach the next visitor.
      tenancy.noteCall();
      tenancy.close();
    },
  };
}
