import type { RtpEndpoint } from '../engine/media-server.js';
import { Timer, type Clock } from '../util/clock.js';

/** Asks an endpoint, now and then, whether packets are arriving. */
export class MediaWatch {
  private readonly timer: Timer;
  private packets = 0;

  constructor(
    private readonly endpoint: RtpEndpoint,
    clock: Clock,
  ) {
    this.timer = new Timer(clock);
  }

  /** Replaces the last watch. `report` gets the time for which nothing has arrived, 0 while audio flows. */
  every(ms: number, report: (silentMs: number) => void): void {
    let silentMs = 0;
    this.timer.every(ms, () => {
      this.endpoint.stats().then(
        ({ packetsReceived }) => {
          silentMs = packetsReceived === this.packets ? silentMs + ms : 0;
          this.packets = packetsReceived;
          if (this.timer.pending) report(silentMs);
        },
        // A media server that cannot answer is reported through its session.
        () => undefined,
      );
    });
  }

  stop(): void {
    this.timer.clear();
  }
}
