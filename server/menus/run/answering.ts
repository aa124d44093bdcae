import { menuLeg } from '../../calls/destinations.js';
import type { LiveCalls } from '../../calls/live-calls.js';
import { Party } from '../../calls/party.js';
import { TrunkCall } from '../../calls/trunk-call.js';
import { ownGate } from '../../sites/gate.js';
import type { LiveMenus } from './live-menus.js';
import type { PutThroughContext } from './put-through.js';

export interface AnsweringContext extends PutThroughContext {
  menus: LiveMenus;
  calls: LiveCalls;
}

/** Lets menus answer the calls to their accounts. A caller past the menu's `callsAtOnce` gets 486. */
export function answerWithMenus(context: AnsweringContext): void {
  const { lines, menus, calls } = context;
  const callers = new Map<string, number>();
  lines.on('menu-call', (line, incoming) => {
    const { account, agent } = line;
    const menu = menus.menu(account.menu ?? '');
    if (!menu) return incoming.refuse(480);
    const count = (change: number): unknown => callers.set(menu.id, (callers.get(menu.id) ?? 0) + change);
    if ((callers.get(menu.id) ?? 0) >= menu.limits.callsAtOnce) return incoming.refuse(486);

    const { number, name } = incoming.caller;
    // The practice menu must never ring on a line of the owner's own PBX.
    const caller = { address: `sip:${number}`, number, name, line: account.practice && line };
    const gate = ownGate({ ...menu, id: `menu:${menu.id}` }, { ...context, address: caller.address });
    const call = new TrunkCall(
      new Party(incoming, { ...context, agent, gate }),
      menuLeg(menu.id, { ...context, caller }),
      {
        ...context,
        maxCallSeconds: menu.limits.maxCallSeconds,
      },
    );
    const facts = {
      site: '',
      from: number,
      to: account.username,
      practice: account.practice && (true as const),
    };
    count(1);
    line.keepFor(call.closed);
    void call.closed.then(() => count(-1));
    calls.track(call, facts, incoming.leg);
    call.start();
  });
}
