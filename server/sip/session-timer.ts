import { Timer, type Clock } from '../util/clock.js';
import { parseValue } from './syntax/fields.js';
import type { Fields, SipMessage } from './syntax/message.js';

/** RFC 4028 §4: the shortest interval there is. */
const minimumSeconds = 90;

function intervalOf(message: SipMessage): { seconds: number; refresher?: string } | undefined {
  const { value, params } = parseValue(message.get('session-expires') ?? '');
  const seconds = Number(value);
  return Number.isInteger(seconds) && seconds > 0
    ? { seconds, refresher: params.get('refresher')?.toLowerCase() }
    : undefined;
}

/** The headers of a 422, if the request's interval is too short and its sender can understand that. */
export function intervalRefusal(request: SipMessage): Fields | undefined {
  const tooShort = (intervalOf(request)?.seconds ?? Infinity) < minimumSeconds;
  return tooShort && request.lists('supported', 'timer') ? { 'Min-SE': `${minimumSeconds}` } : undefined;
}

/** Session timers (RFC 4028). We never ask for one; a PBX or proxy that wants one gets it. */
export class SessionTimer {
  private agreed?: { seconds: number; weRefresh: boolean };
  /** The largest Min-SE that a 422 has named. */
  private demanded = 0;
  private readonly refresh: Timer;
  private readonly expiry: Timer;

  constructor(clock: Clock) {
    this.refresh = new Timer(clock);
    this.expiry = new Timer(clock);
  }

  /** For an INVITE that we send. */
  requestHeaders(): Fields {
    const seconds = Math.max(this.agreed?.seconds ?? 0, this.demanded);
    if (seconds === 0) return {};
    const refresher = this.agreed ? `;refresher=${this.agreed.weRefresh ? 'uac' : 'uas'}` : '';
    return {
      'Session-Expires': `${seconds}${refresher}`,
      'Min-SE': this.demanded ? `${this.demanded}` : undefined,
    };
  }

  /** Whether to send the request again, with a longer interval (§7.3). */
  retryAfter(response: SipMessage & { status: number }): boolean {
    const seconds = response.status === 422 ? parseInt(response.get('min-se') ?? '') : 0;
    if (!(seconds > this.demanded)) return false;
    this.demanded = seconds;
    return true;
  }

  /** Takes the 2xx to our request (§7.2). */
  takeResponse(response: SipMessage): void {
    const interval = intervalOf(response);
    this.agreed = interval && { seconds: interval.seconds, weRefresh: interval.refresher !== 'uas' };
  }

  /** Takes the peer's request, and gives the headers for our 2xx (§9). */
  takeRequest(request: SipMessage): Fields {
    const supported = request.lists('supported', 'timer') || request.lists('require', 'timer');
    const asked = intervalOf(request);
    const running = this.agreed && {
      seconds: this.agreed.seconds,
      refresher: this.agreed.weRefresh ? 'uas' : 'uac',
    };
    // A request with no interval ends a timer that the peer refreshes. One that we refresh does no harm.
    const interval = asked ?? (this.agreed?.weRefresh ? running : undefined);
    this.agreed = interval && {
      seconds: interval.seconds,
      weRefresh: !supported || interval.refresher === 'uas',
    };
    if (!this.agreed) return {};
    const { seconds, weRefresh } = this.agreed;
    return {
      'Session-Expires': `${seconds};refresher=${weRefresh ? 'uas' : 'uac'}`,
      Require: supported ? 'timer' : undefined,
    };
  }

  /** Starts the interval that was last agreed. */
  restart(on: { refresh(): void; expire(): void }): void {
    this.stop();
    if (!this.agreed) return;
    const ms = this.agreed.seconds * 1000;
    // §10 recommends half. A third leaves time for a second try, and comes before drachtio's own refresh.
    if (this.agreed.weRefresh) this.refresh.every(Math.max(ms / 3, 1000), () => on.refresh());
    this.expiry.set(this.agreed.weRefresh ? ms : ms - Math.min(32_000, ms / 3), () => on.expire());
  }

  stop(): void {
    this.refresh.clear();
    this.expiry.clear();
  }
}
