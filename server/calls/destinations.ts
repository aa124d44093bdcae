import type { Ending } from '../../protocol/call.js';
import type { Group } from '../../protocol/groups.js';
import { parseTarget } from '../../protocol/targets.js';
import type { Line } from '../pool/line.js';
import { refusal, type Gate } from '../sites/gate.js';
import type { CallServices } from './connection.js';
import type { Leg } from './leg.js';
import { Party, partiesFor } from './party.js';
import { GroupLeg } from './ring-group.js';
import { RobotLeg } from './robot-leg.js';

export interface MenuCaller {
  /** What the menu's limits for one caller are counted by. */
  address: string;
  /** For a voice message, and for the phones that the menu rings. A visitor has none. */
  number?: string;
  name?: string;
  /** A line that the caller holds. If it is of the menu's pool, the menu's calls go out on it. */
  line?: Line;
}

/** The menus and ring groups that are at work. */
export interface Directory {
  group(id: string): Group | undefined;
  /** Resolves when the caller has left the menu: for good, or to a person who has taken the leg's place. */
  run(leg: RobotLeg, menuId: string, caller: MenuCaller): Promise<void>;
}

export interface DestinationContext extends CallServices {
  menus: Directory;
  gate: Gate;
  caller: MenuCaller;
}

export interface FirstLeg {
  leg: Leg;
  /** Where it leads, for the history. */
  to: string;
}

export const noLine: Ending = { state: 'unavailable', cause: 'no-line' };

export function menuLeg(id: string, context: Omit<DestinationContext, 'gate'>): Leg {
  return new RobotLeg({ number: '' }, context, (leg) => context.menus.run(leg, id, context.caller));
}

/** The first leg of a visitor's call to a named destination, or why there is none. */
export function legForDestination(name: string, context: DestinationContext): FirstLeg | Ending {
  const { gate, menus, caller, clock } = context;
  const to = gate.destination(name) ?? '';
  const target = parseTarget(to);
  const agent = caller.line?.agent;
  const group = target?.kind === 'group' ? menus.group(target.id) : undefined;
  if (!agent && target?.kind !== 'menu') return noLine;
  if (!target || (target.kind === 'group' && !group)) return refusal('unknown-destination');
  const permit = gate.admitOwn(to);
  if ('state' in permit) return permit;
  if (agent && target.kind === 'number') return { to, leg: new Party(permit, { ...context, agent }) };

  const leg =
    agent && group
      ? new GroupLeg(
          {
            ...group,
            members: partiesFor(group.numbers, { ...context, agent, confirm: permit.ticket.confirm }),
            ringMs: group.ringSeconds * 1000,
          },
          clock,
        )
      : menuLeg(target.kind === 'menu' ? target.id : '', context);
  leg.onClose(() => permit.ticket.release());
  return { to, leg };
}
