import { EventEmitter } from 'node:events';
import type { RtpStream } from '../engine/media-server.js';
import { formatMessage, parseMessage, type Fields } from '../sip/syntax/message.js';
import type { Clock } from '../util/clock.js';

export const quietLog = { debug() {}, info() {}, warn() {}, error() {} };

/** Time moves only when a test says so. */
export class FakeClock implements Clock {
  private time = Date.UTC(2030, 0, 1);
  private timers = new Set<{ at: number; action: () => void }>();

  get pending() {
    return this.timers.size;
  }

  now() {
    return this.time;
  }

  after(ms: number, action: () => void) {
    const timer = { at: this.time + ms, action };
    this.timers.add(timer);
    return () => void this.timers.delete(timer);
  }

  /** As for a process that is stopped: the timers that fall due meanwhile fire late. */
  freeze(ms: number) {
    this.time += ms;
  }

  /** Lets promises settle after each timer. */
  async advance(ms: number) {
    const end = this.time + ms;
    for (;;) {
      await new Promise(setImmediate);
      const [next] = [...this.timers].sort((a, b) => a.at - b.at);
      if (!next || next.at > end) break;
      this.timers.delete(next);
      this.time = Math.max(this.time, next.at);
      next.action();
    }
    this.time = end;
  }
}

/** A received message with the headers that every one must have. */
export function message(firstLine: string, fields: Fields = {}, body = ''): any {
  const core = {
    Via: 'SIP/2.0/UDP 127.0.0.1;branch=z9hG4bK1',
    From: '<sip:a@x>;tag=1',
    To: '<sip:b@x>',
    'Call-ID': 'c',
  };
  return parseMessage(Buffer.from(formatMessage(firstLine, { ...core, CSeq: '1 INVITE', ...fields }, body)));
}

/** Remembers what it is told, and carries no audio. */
export class RecordingEndpoint extends EventEmitter<{ dtmf: [string] }> {
  streams: RtpStream[] = [];

  constructor(
    readonly local = { address: '127.0.0.1', port: 4000, srtpKey: undefined as string | undefined },
  ) {
    super();
  }

  get stream() {
    return this.streams.at(-1)!;
  }

  async configure(stream: RtpStream) {
    this.streams.push(stream);
  }

  async sendDtmf() {}

  async stats() {
    return { packetsReceived: 0, packetsLost: 0, jitterMs: 0 };
  }

  async close() {}
}
