import { EventEmitter } from 'node:events';
import type { Account } from '../../protocol/accounts.js';
import type { Content, Dialog, Hop, SipStack } from '../engine/sip-stack.js';
import type { Clock } from '../util/clock.js';
import type { Log } from '../util/log.js';
import { hostPort } from '../util/network.js';
import { Authenticator } from './digest.js';
import { newToken } from './identity.js';
import type { IncomingCall } from './incoming-call.js';
import type { Pbx } from './pbx.js';
import type { Session } from './session.js';
import { nameAddress, sipUri } from './syntax/fields.js';
import type { SipResponse } from './syntax/message.js';

export interface SipContext {
  stack: SipStack;
  clock: Clock;
  log: Log;
  /** Live calls by `sessionKey`, which an INVITE with Replaces names. */
  sessions: Map<string, Session>;
}

/** One account's identity in SIP. A call that no listener takes gets 480. */
export class UserAgent extends EventEmitter<{ call: [IncomingCall] }> {
  constructor(
    readonly account: Account,
    /** Stands in the registered Contact alone, so only the PBX knows it. */
    readonly secret: string,
    readonly pbx: Pbx,
    readonly context: SipContext,
  ) {
    super();
  }

  get addressOfRecord(): string {
    return nameAddress(this.uriOf(this.account.username), this.account.displayName);
  }

  from(tag = newToken(), name = this.account.displayName): string {
    return `${nameAddress(this.uriOf(this.account.username), name)};tag=${tag}`;
  }

  /** The host is always the account's. */
  uriOf(number: string): string {
    return sipUri(number, this.account.domain);
  }

  async contactUri(hop: Hop): Promise<string | undefined> {
    const address = await this.pbx.contactAddress(hop);
    const transport = hop.transport === 'udp' ? '' : `;transport=${hop.transport}`;
    return address && `${sipUri(this.account.username, hostPort(address))}${transport}`;
  }

  authenticator(): Authenticator {
    const { authUsername, username, password } = this.account;
    return new Authenticator({ username: authUsername ?? username, password });
  }

  /** Sends a request in a dialog, answering challenges. */
  async requestIn(dialog: Dialog, method: string, { headers, body }: Content = {}): Promise<SipResponse> {
    const auth = this.authenticator();
    for (;;) {
      const credentials = auth.headers({ method, uri: dialog.remoteTarget, body });
      const response = await dialog.request(method, { headers: { ...headers, ...credentials }, body });
      if (!auth.retryAfter(response)) return response;
    }
  }

  /** Sends BYE, then forgets the dialog. */
  async endDialog(dialog: Dialog): Promise<void> {
    await this.requestIn(dialog, 'BYE');
    dialog.close();
  }
}
