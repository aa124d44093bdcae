import type { Account } from '../../protocol/accounts.js';
import type { Hop } from '../engine/sip-stack.js';
import type { UserAgent } from '../sip/user-agent.js';
import { Pacer } from '../util/pacer.js';
import { count, fault, ok, warning, type Finding } from './finding.js';
import { probe, type Answer } from './sip-probe.js';

/** Under the five failures at which fail2ban bans by default. A ban would cut the live calls. */
const maxFailures = 3;
const intervalMs = 20;

function judge({ username }: Account, { response, challenged }: Answer): Finding {
  const { status, ok: accepted, local } = response;
  const reason = response.reason.replace(/\p{Cc}/gu, '').slice(0, 80);
  if (accepted && challenged) return ok(`It accepts the password of ${username}.`);
  if (accepted)
    return warning(`It asks ${username} for no password.`, 'Make sure that it trusts only this machine so.');
  if (local)
    return fault(
      `It stopped answering at ${username}: ${reason}.`,
      'See whether it has banned this machine.',
    );
  if (status === 404)
    return fault(`It does not know ${username} (404).`, "Correct the account's username or domain.");
  if (challenged && [401, 403, 407].includes(status)) {
    const mend = "Correct the account's password, and its auth username if the PBX has one (3CX's Auth ID).";
    return fault(`It refuses the password of ${username} (${status}).`, mend);
  }
  if ([401, 403, 407].includes(status)) {
    const mend = "Check the account's username and domain, and that the PBX admits this machine's address.";
    return fault(`It refuses ${username} before any password is sent (${status}).`, mend);
  }
  // Some registrars do not take a REGISTER that only asks.
  return (status === 400 ? warning : fault)(
    `It answers ${username} with ${status} ${reason}, which says nothing of the password.`,
    "See the account's registration in the console, and the PBX's log.",
  );
}

/** Tries the agents one after another. `total` counts the PBX's accounts that register. */
export async function checkPasswords(agents: UserAgent[], hop: Hop, total: number): Promise<Finding[]> {
  const [first] = agents;
  if (!first) return [ok('No account registers here, so no password is tried.')];
  const pacer = new Pacer(first.context.clock, intervalMs);
  const all: Finding[] = [];
  let failures = 0;
  for (const agent of agents) {
    await pacer.turn();
    const answer = await probe(agent, hop, true);
    all.push(judge(agent.account, answer));
    if (!answer.response.ok && ++failures === maxFailures) break;
  }

  const problems = all.filter(({ level }) => level !== 'ok');
  const good = all.length - problems.length;
  const findings = good > 1 ? [ok(`It accepts the passwords of ${good} accounts.`), ...problems] : all;
  const untried = `${count(total - all.length, 'further account')} not tried`;
  if (all.length < agents.length)
    findings.push(
      warning(`${untried}, so that the PBX does not ban this machine.`, 'Mend these, and run again.'),
    );
  else if (all.length < total) findings.push(ok(`${untried}: --all tries each.`));
  return findings;
}
