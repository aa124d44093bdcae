import { Robot } from '../audio/robot.js';
import { holdMusic, waitingTone } from '../audio/sounds.js';
import type { Endpoint, MediaSession } from '../engine/media-server.js';
import type { Clock } from '../util/clock.js';
import { SerialQueue } from '../util/queue.js';

const sounds = { 'hold-music': holdMusic, 'waiting-tone': waitingTone };

/** What an endpoint is connected to. */
export type Source = Endpoint | keyof typeof sounds;

/** Keeps a call's bridges, and the robots that play into them, in step with a plan. */
export class Switchboard {
  private readonly connections = new Map<Endpoint, { source: Source; robot?: Robot }>();
  private readonly queue = new SerialQueue();
  private closed = false;

  constructor(
    readonly session: MediaSession,
    private readonly robotOptions: { address: string; clock: Clock },
  ) {}

  /** `plan` is asked for when its turn comes, so that it is never out of date. */
  follow(plan: () => Map<Endpoint, Source>): Promise<void> {
    return this.queue.run(async () => {
      const wanted = this.closed ? new Map<Endpoint, Source>() : plan();
      // Every disconnection comes first, so that nobody hears the next party.
      for (const [endpoint, { source, robot }] of this.connections) {
        if (wanted.get(endpoint) === source) continue;
        this.connections.delete(endpoint);
        try {
          if (!this.closed) await this.session.unbridge(endpoint);
        } finally {
          await robot?.close();
        }
      }
      for (const [endpoint, source] of wanted) {
        if (!this.connections.has(endpoint)) await this.connect(endpoint, source);
      }
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([this.session.close(), this.follow(() => new Map())]);
  }

  private async connect(endpoint: Endpoint, source: Source): Promise<void> {
    if (typeof source !== 'string') {
      this.connections.set(endpoint, { source });
      return this.session.bridge(endpoint, source);
    }
    const robot = await Robot.open(this.session, this.robotOptions);
    this.connections.set(endpoint, { source, robot });
    await this.session.bridge(endpoint, robot.endpoint);
    void robot.play(sounds[source](), { loop: true });
  }
}
