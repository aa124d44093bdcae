/** DTMF in SIP INFO. No RFC defines these two bodies, but every PBX knows them. */
import type { Content } from '../engine/sip-stack.js';
import type { SipMessage } from './syntax/message.js';

const events = '0123456789*#ABCD';

export function dtmfInfo(digit: string): Content {
  return {
    headers: { 'Content-Type': 'application/dtmf-relay' },
    body: `Signal=${digit}\r\nDuration=160\r\n`,
  };
}

/** Some peers send the key, and some its RFC 4733 event number. */
export function digitIn(info: SipMessage): string | undefined {
  if (!/^application\/dtmf/i.test(info.get('content-type') ?? '')) return undefined;
  const [, signal = ''] = /^\s*(?:Signal\s*=\s*)?(\d{1,2}|[*#A-D])\s*$/im.exec(info.body.slice(0, 200)) ?? [];
  return /^\d+$/.test(signal) ? events[Number(signal)] : signal.toUpperCase() || undefined;
}
