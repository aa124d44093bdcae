import { Timer } from '../timer.js';

const connectTimeoutMs = 5000;
const probeEveryMs = 400;
const probeTimeoutMs = 2000;
/** For pages whose security policy blocks the probe. */
const blindRetryMs = 4000;

/** Doubles from half a second to 15 s. The random part spreads out the tabs of a restarted gateway. */
export function retryDelayMs(failures: number, random = Math.random()): number {
  return Math.min(500 * 2 ** failures, 15_000) * (0.5 + random / 2);
}

export interface DiallerOptions {
  socketUrl: string;
  probeUrl: string;
  /** A call is waiting for the connection. */
  isUrgent(): boolean;
  opened(socket: WebSocket): void;
  failed(): void;
}

/**
 * Tries until a WebSocket is open.
 *
 * Browsers open one WebSocket to a host at a time, and delay new ones by seconds after repeated failures
 * (RFC 6455, 4.1 and 7.2.3). So in a call it is plain HTTP requests, which may overlap, that find the
 * moment when the network is back.
 */
export class Dialler {
  private attempt?: WebSocket;
  /** Identifies the current round of probes, so that a late answer to an earlier one is ignored. */
  private probes?: symbol;
  private failures = 0;
  private readonly next = new Timer();
  private readonly probeTimer = new Timer();

  constructor(private readonly options: DiallerOptions) {}

  get busy(): boolean {
    return this.next.pending;
  }

  /** `early` is a socket to try first, which may be open already. */
  start(delayMs = 0, early?: WebSocket): void {
    this.stop();
    this.failures = 0;
    if (delayMs > 0) return this.next.set(delayMs, () => this.start());
    if (early?.readyState === WebSocket.OPEN) return this.options.opened(early);
    this.dial(early);
    if (this.options.isUrgent()) this.probe();
  }

  stop(): void {
    this.next.clear();
    this.abandon();
    this.stopProbing();
  }

  private dial(early?: WebSocket): void {
    this.abandon();
    this.next.set(connectTimeoutMs, () => this.fail());
    let socket: WebSocket;
    try {
      socket = this.attempt = early ?? new WebSocket(this.options.socketUrl);
    } catch {
      // Mixed content is refused by throwing. The time-out reports it like any other failure.
      return;
    }
    socket.onclose = () => this.fail();
    socket.onopen = () => {
      this.attempt = undefined;
      this.stop();
      this.options.opened(socket);
    };
  }

  private fail(): void {
    this.abandon();
    const urgent = this.options.isUrgent();
    this.next.set(urgent ? blindRetryMs : retryDelayMs(this.failures++), () => this.dial());
    if (urgent) this.probe();
    else this.stopProbing();
    this.options.failed();
  }

  private abandon(): void {
    if (!this.attempt) return;
    this.attempt.onopen = this.attempt.onclose = null;
    this.attempt.close();
    this.attempt = undefined;
  }

  private probe(): void {
    if (this.probes) return;
    const probes = (this.probes = Symbol());
    const reached = () => {
      if (this.probes !== probes) return;
      this.stopProbing();
      this.dial();
    };
    this.probeTimer.every(probeEveryMs, () => {
      const signal = AbortSignal.timeout(probeTimeoutMs);
      const request = { method: 'HEAD', mode: 'no-cors', cache: 'no-store', signal } as const;
      fetch(this.options.probeUrl, request).then(reached, () => {});
    });
  }

  private stopProbing(): void {
    this.probeTimer.clear();
    this.probes = undefined;
  }
}
