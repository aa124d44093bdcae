import { isIP } from 'node:net';
import type { Hop } from '../engine/sip-stack.js';
import { parseVia } from '../sip/syntax/fields.js';
import type { SipResponse } from '../sip/syntax/message.js';
import type { UserAgent } from '../sip/user-agent.js';
import { hostPort, isLocal } from '../util/network.js';
import type { Announcer } from './addresses.js';
import { fault, ok, warning, type Finding } from './finding.js';
import { probe } from './sip-probe.js';

const maxHops = 8;

function mendFor({ transport, port, serverName }: Hop, cause: string): string {
  if (/altnames/i.test(cause))
    return `Use a name from its certificate as the account's domain or proxy, or get it one for ${serverName}.`;
  if (/expired|not yet valid/i.test(cause))
    return "Renew the PBX's certificate, and check this machine's clock.";
  if (/certificate/i.test(cause))
    return "Put the PBX's certificate, or its authority's, in the file that RINGDOWN_SIP_CA_FILE names.";
  if (/SSL|TLS/.test(cause))
    return `Port ${port} does not speak TLS 1.2 or later. SIP over TLS is usually on 5061.`;
  return `Check the account's port and transport, that the PBX listens on ${transport.toUpperCase()} ${port}, and that no firewall or fail2ban blocks this machine.`;
}

async function checkAnnounced(hop: Hop, response: SipResponse, announcer: Announcer): Promise<Finding> {
  const told = await announcer.forPeer(hop.address);
  const via = parseVia(response.list('via')[0] ?? '');
  const seen = via?.params.get('received') ?? via?.host ?? '';
  const text = `It is told to send audio to ${told}`;
  if (!isIP(seen) || seen === told) return ok(`${text}.`);
  const setting = isLocal(hop.address) ? 'RINGDOWN_SIP_ANNOUNCE_IP' : 'RINGDOWN_PUBLIC_IP';
  return warning(
    `${text}, but sees this machine as ${seen}.`,
    `If calls have no sound, set ${setting} to ${seen}, or turn on symmetric RTP at the PBX.`,
  );
}

/** DNS, each address over the account's transport, and TLS trust. Also gives the first address that works. */
export async function checkPath(
  agent: UserAgent,
  announcer?: Announcer,
): Promise<{ findings: Finding[]; hop?: Hop }> {
  const hops = (await agent.pbx.hops()).slice(0, maxHops);
  if (hops.length === 0) {
    const mend =
      "Correct the account's domain or proxy, or set RINGDOWN_DNS_SERVERS to a server that knows it.";
    return { findings: [fault(`DNS has no IPv4 address for ${agent.pbx.server}.`, mend)] };
  }
  const tried = await Promise.all(hops.map(async (hop) => ({ hop, ...(await probe(agent, hop, false)) })));
  const working = tried.find(({ response }) => !response.local && response.status !== 503);
  const findings = tried.map(({ hop, response: { local, status, reason } }) => {
    // Calls fail over, so one address that works is enough.
    const report = working ? warning : fault;
    const where = hostPort(hop);
    const cause = reason.replace(/\s+/g, ' ').trim().slice(0, 200);
    if (local) return report(`${where} cannot be reached: ${cause}.`, mendFor(hop, cause));
    if (status === 503) return report(`${where} is out of service (503).`, "See the PBX's log.");
    return ok(`${where} answers${hop.transport === 'tls' ? ', and its certificate is trusted' : ''}.`);
  });
  if (working && announcer) findings.push(await checkAnnounced(working.hop, working.response, announcer));
  return { findings, hop: working?.hop };
}
