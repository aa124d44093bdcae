import { randomBytes } from 'node:crypto';
import type { Peer } from '../../protocol/call.js';
import { parseNameAddress, parseUri } from './syntax/fields.js';
import type { Fields, SipMessage } from './syntax/message.js';

export const allowedMethods = 'INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, PRACK, INFO, REFER, NOTIFY';
export const extensions = ['100rel', 'replaces', 'timer'];

/** What we say of ourselves in a message that makes or refreshes a dialog. */
export const capabilities: Fields = {
  Allow: allowedMethods,
  Supported: extensions.join(', '),
  'User-Agent': 'Ringdown',
};

/** For Call-IDs and tags, which must not be guessable (RFC 3261 §19.3). */
export function newToken(): string {
  return randomBytes(12).toString('hex');
}

/** Without control characters, and those that turn the direction of the text around them. */
function displayable(text: string | undefined): string {
  const plain = (text ?? '').replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '');
  return [...plain.trim()].slice(0, 80).join('');
}

function peerIn(header: string): Peer {
  const { name, uri } = parseNameAddress(header);
  const user = displayable(parseUri(uri)?.user);
  return { number: /^anonymous$/i.test(user) ? '' : user, name: displayable(name) || undefined };
}

/** Who the PBX says is at the other end (RFC 3325), unless they asked not to be shown. */
export function assertedPeer(message: SipMessage): Peer | undefined {
  const header = message.list('p-asserted-identity')[0] ?? message.list('remote-party-id')[0];
  const withheld = /\b(id|user|header)\b/i.test(message.get('privacy') ?? '');
  if (!header || withheld || /privacy=(?!"?off)/i.test(header)) return undefined;
  return peerIn(header);
}

export function callerOf(invite: SipMessage): Peer {
  const from = peerIn(invite.get('from') ?? '');
  const asserted = assertedPeer(invite);
  return asserted ? { number: asserted.number, name: asserted.name ?? from.name } : from;
}
