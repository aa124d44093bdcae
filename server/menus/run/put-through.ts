import type { Ending } from '../../../protocol/call.js';
import type { Group } from '../../../protocol/groups.js';
import type { Menu } from '../../../protocol/menus.js';
import { ringback } from '../../audio/sounds.js';
import type { CallServices } from '../../calls/connection.js';
import { noLine, type MenuCaller } from '../../calls/destinations.js';
import { Leg } from '../../calls/leg.js';
import { partiesFor } from '../../calls/party.js';
import type { RobotLeg } from '../../calls/robot-leg.js';
import { claimTrunk } from '../../calls/trunks.js';
import type { Lines } from '../../pool/lines.js';
import { ownGate } from '../../sites/gate.js';
import type { Ledger } from '../../sites/ledger.js';

export interface PutThroughContext extends CallServices {
  lines: Lines;
  ledger: Ledger;
}

export interface Connecting {
  menu: Menu;
  caller: MenuCaller;
  group: Pick<Group, 'numbers' | 'strategy' | 'ringSeconds'>;
  signal: AbortSignal;
}

/** Rings for a menu's caller, on a line of its pool and within its limits. Gives why nobody took the call. */
export async function putThrough(
  leg: RobotLeg,
  { menu, caller, group, signal }: Connecting,
  context: PutThroughContext,
): Promise<Ending | undefined> {
  const gate = ownGate({ ...menu, id: `menu:${menu.id}` }, { ...context, address: caller.address });
  // A member who calls the menu would otherwise be rung by their own call.
  const numbers = group.numbers.filter((number) => number !== caller.number);
  const permit = gate.admitOwn(numbers.join());
  if ('state' in permit) return permit;
  void leg.play(ringback(), { loop: true });

  const own = caller.line?.account.pool === menu.pool ? caller.line : undefined;
  const trunk = own ? undefined : await claimTrunk(context.lines, menu.pool);
  const agent = (own ?? trunk?.line)?.agent;
  const release = (): void => {
    trunk?.release();
    permit.ticket.release();
  };
  let result: Leg | Ending = noLine;
  try {
    const callerName = [caller.name, caller.number].filter(Boolean).join(' ');
    if (agent) {
      result = await leg.ring({
        members: partiesFor(numbers, { ...context, agent, gate, confirm: permit.ticket.confirm }),
        strategy: group.strategy,
        ringMs: group.ringSeconds * 1000,
        dial: callerName ? { callerName } : leg.caller,
        signal,
      });
    }
  } finally {
    // The robot's leg lasts as long as the call, also when the person passes it on.
    if (result instanceof Leg) leg.onClose(release);
    else release();
  }
  return result instanceof Leg ? undefined : result;
}
