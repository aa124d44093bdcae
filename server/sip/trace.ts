import type { SipTrace } from '../../protocol/history.js';
import type { WireTap } from '../engine/engine.js';
import type { Clock } from '../util/clock.js';
import { parseMessage, SipRequest } from './syntax/message.js';

const maxMessages = 200;
const maxMessageLength = 8000;
/** An incoming INVITE is seen a moment before its call asks for it. */
const keptUnclaimed = 16;

/** One side of a call's SIP. Both sides pass through us when two of our lines call each other. */
export interface LegId {
  callId: string;
  callerTag: string;
  weCalled: boolean;
}

const keyOf = ({ callId, callerTag, weCalled }: LegId): string => `${callId} ${callerTag} ${weCalled}`;

/** Digest answers can be cracked offline, and keys pressed may be a PIN. */
export function withoutSecrets(text: string): string {
  return text
    .replace(
      /^((?:Proxy-)?(?:Authorization|Authentication-Info))[ \t]*:.*(?:\r?\n[ \t].*)*/gim,
      '$1: [removed]',
    )
    .replace(/(inline:|;line=|^Signal\s*=\s*)[^\s;>|]+/gim, '$1[removed]')
    .replace(/(sips?:[^\s:@;<>]+:)[^\s@;<>]+@/gi, '$1[removed]@')
    .replace(/(application\/dtmf\r\n(?:.+\r\n)*\r\n).+/i, '$1[removed]');
}

/** Collects the SIP messages of the calls that ask for them. */
export class SipTracer {
  private readonly traces = new Map<string, SipTrace>();
  private unclaimed: { keys: string[]; entry: SipTrace[number] }[] = [];

  constructor(private readonly clock: Clock) {}

  readonly tap: WireTap = (direction, peer, text) => {
    if (/^CSeq\s*:\s*\d+\s+(?:REGISTER|OPTIONS)/im.test(text)) return;
    const message = parseMessage(Buffer.from(text));
    if (!message) return;
    const isRequest = message instanceof SipRequest;
    const [ours, theirs] =
      isRequest === (direction === 'sent') ? (['from', 'to'] as const) : (['to', 'from'] as const);
    const { callId } = message;
    const keys = [
      keyOf({ callId, callerTag: message.tag(ours) ?? '', weCalled: true }),
      keyOf({ callId, callerTag: message.tag(theirs) ?? '', weCalled: false }),
    ];
    const trace = keys.map((key) => this.traces.get(key)).find(Boolean);
    if (!trace && message.cseq.method !== 'INVITE') return;
    const summary = (isRequest ? message.method : `${message.status} ${message.reason}`).slice(0, 80);
    const at = new Date(this.clock.now()).toISOString();
    const entry = {
      at,
      direction,
      peer,
      callId,
      summary,
      text: withoutSecrets(text.slice(0, maxMessageLength)),
    };
    if (!trace) this.unclaimed = [...this.unclaimed.slice(1 - keptUnclaimed), { keys, entry }];
    // The start and the end of a long call say the most.
    else if (trace.push(entry) > maxMessages) trace.splice(maxMessages / 2, 1);
  };

  /** Adds the leg's messages to `trace`, until the result is called. */
  follow(leg: LegId, trace: SipTrace): () => void {
    const key = keyOf(leg);
    trace.push(...this.unclaimed.filter(({ keys }) => keys.includes(key)).map(({ entry }) => entry));
    this.traces.set(key, trace);
    return () => this.traces.get(key) === trace && this.traces.delete(key);
  }
}
