import { lookup } from 'node:dns/promises';
import { iceServers, type IceSettings } from '../calls/ice-servers.js';
import type { Transport } from '../engine/sip-stack.js';
import { parseHostPort } from '../sip/syntax/fields.js';
import { codeOf, messageOf } from '../util/errors.js';
import { isLoopback } from '../util/network.js';
import { fault, ok, warning, type Finding } from './finding.js';
import { tryRelay } from './turn-client.js';

/** RFC 7065. */
function parseTurnUrl(url: string): { host: string; port: number; transport: Transport } | undefined {
  const [, secure, server = '', named] = /^turn(s?):([^/?@]+)(?:\?transport=(udp|tcp))?$/.exec(url) ?? [];
  const { host, port = secure ? 5349 : 3478 } = parseHostPort(server) ?? {};
  if (!host) return undefined;
  return { host, port, transport: secure ? 'tls' : named === 'tcp' ? 'tcp' : 'udp' };
}

async function checkServer(url: string, username: string, password: string): Promise<Finding> {
  const server = parseTurnUrl(url);
  if (!server)
    return fault(`Browsers refuse ${url}.`, 'Write RINGDOWN_TURN_URLS as turn:HOST:3478?transport=tcp.');
  try {
    const { address } = await lookup(server.host);
    const status = await tryRelay({ ...server, address, serverName: server.host }, username, password);
    if (status === 401) {
      return fault(
        `${url} refuses the gateway's credentials.`,
        "Make RINGDOWN_TURN_SECRET the same as coturn's static-auth-secret, and check both clocks.",
      );
    }
    if (status !== 200)
      return fault(`${url} grants no relay (${status}).`, "Check the server's quotas and its relay ports.");
    if (isLoopback(address))
      return warning(
        `${url} works, but only for this machine.`,
        'Use its public name in RINGDOWN_TURN_URLS.',
      );
    return ok(`${url} grants a relay with the gateway's credentials.`);
  } catch (error) {
    return fault(
      `${url} cannot be reached: ${codeOf(error) === 'ABORT_ERR' ? 'no answer' : messageOf(error)}.`,
      `Check its name, start it, and open ${server.transport.toUpperCase()} port ${server.port} in the firewall.`,
    );
  }
}

export async function checkTurn(settings: IceSettings, now: number): Promise<Finding[]> {
  const { username, credential } = iceServers(settings, now).at(-1) ?? {};
  if (!username || !credential) {
    if (!settings.turnSecret) return [ok('None is set, so visitors whose network blocks UDP cannot call.')];
    return [warning('There is a TURN secret, but no server.', 'Set RINGDOWN_TURN_URLS.')];
  }
  const findings = await Promise.all(settings.turnUrls.map((url) => checkServer(url, username, credential)));
  if (settings.turnUrls.every((url) => parseTurnUrl(url)?.transport === 'udp')) {
    findings.push(
      warning(
        'TURN is offered over UDP alone, which does not help where UDP is blocked.',
        'Add a URL with ?transport=tcp to RINGDOWN_TURN_URLS.',
      ),
    );
  }
  return findings;
}
