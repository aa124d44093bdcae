import type { Account } from '../../protocol/accounts.js';
import type { Config } from '../config.js';
import { EmbeddedSipStack } from '../engine/embedded/sip/stack.js';
import { newToken } from '../sip/identity.js';
import { createDns } from '../sip/locate.js';
import { UserAgents } from '../sip/user-agents.js';
import type { UserAgent } from '../sip/user-agent.js';
import type { Clock } from '../util/clock.js';
import type { Log } from '../util/log.js';
import type { Announcer } from './addresses.js';
import { count, type Finding } from './finding.js';
import { checkPasswords } from './passwords.js';
import { checkPath } from './pbx-path.js';

export interface PbxContext {
  config: Config;
  clock: Clock;
  log: Log;
  /** Try every account's password, and not one for each PBX. */
  all: boolean;
  announcer?: Announcer;
}

const pbxsAtOnce = 8;

async function checkPbx(
  agents: [UserAgent, ...UserAgent[]],
  { all, announcer }: PbxContext,
): Promise<Finding[]> {
  const registering = agents.filter(({ account }) => account.register !== 'never');
  const { findings, hop } = await checkPath(registering[0] ?? agents[0], announcer);
  if (!hop) return findings;
  const chosen = all ? registering : registering.slice(0, 1);
  return [...findings, ...(await checkPasswords(chosen, hop, registering.length))];
}

/** Speaks from a port of its own, whichever engine is chosen, so that the gateway's SIP is left alone. */
export async function* checkPbxs(
  accounts: Account[],
  context: PbxContext,
): AsyncGenerator<[string, Finding[]]> {
  const { config, clock, log } = context;
  const sipHost = config.engine === 'embedded' ? config.sipHost : '0.0.0.0';
  const stack = await EmbeddedSipStack.open({ sipHost, sipPort: 0, sipCa: config.sipCaFile, clock, log });
  const agents = new UserAgents({
    stack,
    dns: createDns(config.dnsServers),
    clock,
    log,
    secretFor: newToken,
  });
  const byPbx = new Map<UserAgent['pbx'], [UserAgent, ...UserAgent[]]>();
  for (const agent of accounts.map((account) => agents.add(account))) {
    if (!byPbx.get(agent.pbx)?.push(agent)) byPbx.set(agent.pbx, [agent]);
    // Its keep-alives are not wanted, and it still finds its addresses.
    agent.pbx.close();
  }
  try {
    const groups = [...byPbx.values()];
    while (groups.length > 0) {
      yield* await Promise.all(
        groups.splice(0, pbxsAtOnce).map(async (group): Promise<[string, Finding[]]> => {
          const [{ pbx, account }] = group;
          const title = `PBX ${pbx.server} over ${account.transport.toUpperCase()}, ${count(group.length, 'account')}`;
          return [title, await checkPbx(group, context)];
        }),
      );
    }
  } finally {
    stack.close();
  }
}
