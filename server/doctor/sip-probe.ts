import type { Hop } from '../engine/sip-stack.js';
import { capabilities, newToken } from '../sip/identity.js';
import { SipResponse } from '../sip/syntax/message.js';
import type { UserAgent } from '../sip/user-agent.js';
import { within } from '../util/clock.js';
import { patienceMs } from './finding.js';

export interface Answer {
  response: SipResponse;
  /** Whether the password was used. */
  challenged: boolean;
}

/**
 * Asks in the account's own name, since a PBX may count a stranger's request toward a ban. A REGISTER with no
 * Contact only reads the bindings (RFC 3261 §10.2.3). An account that never registers sends OPTIONS.
 */
export async function probe(agent: UserAgent, hop: Hop, withPassword: boolean): Promise<Answer> {
  const { stack, clock } = agent.context;
  const method = agent.account.register === 'never' ? 'OPTIONS' : 'REGISTER';
  const target = { method, uri: `sip:${agent.account.domain}` };
  const request = { ...target, hop, from: agent.from(), to: agent.addressOfRecord, callId: newToken() };
  const auth = agent.authenticator();
  for (let cseq = 1; ; cseq++) {
    const headers = { ...capabilities, ...auth.headers(target) };
    const sent = stack.request({ ...request, cseq, headers });
    const response = (await within(clock, patienceMs, sent)) ?? new SipResponse(408, 'no answer');
    if (!withPassword || !auth.retryAfter(response)) return { response, challenged: cseq > 1 };
  }
}
