import { Robot } from '../audio/robot.js';
import { holdMusic, waitingTone } from '../audio/sounds.js';
import type { Endpoint, MediaSession } from '../engine/media-server.js';
import type { Clock } from '../util/clock.js';
import { SerialQueue } from '../util/queue.js';

const sounds = { 'hold-music': holdMusic, 'waiting-tone': waitingTone };

/** An endpoint that is reached through two robots back to back, so that the gateway has the audio in hand. */
export class Tap {
  constructor(
    readonly endpoint: Endpoint,
    /** The second robot faces `endpoint`. Nothing passes unless they pass it, and `signal` tells of their end. */
    readonly start: (robots: [Robot, Robot], signal: AbortSignal) => void,
  ) {}
}

/** What an endpoint is connected to. */
export type Source = Endpoint | Tap | keyof typeof sounds;

interface Patch {
  source: Source;
  robots: Robot[];
  undone?: AbortController;
}

/** Keeps a call's bridges, and the robots that play into them, in step with a plan. */
export class Switchboard {
  private readonly connections = new Map<Endpoint, Patch>();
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
      for (const [endpoint, { source, robots, undone }] of this.connections) {
        if (wanted.get(endpoint) === source) continue;
        this.connections.delete(endpoint);
        undone?.abort();
        try {
          if (!this.closed) await this.session.unbridge(endpoint);
          if (!this.closed && source instanceof Tap) await this.session.unbridge(source.endpoint);
        } finally {
          await Promise.all(robots.map((robot) => robot.close()));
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
    const patch: Patch = { source, robots: [] };
    this.connections.set(endpoint, patch);
    const robotFor = async (partner: Endpoint): Promise<Robot> => {
      const robot = await Robot.open(this.session, this.robotOptions);
      patch.robots.push(robot);
      await this.session.bridge(partner, robot.endpoint);
      return robot;
    };
    if (typeof source === 'string') void (await robotFor(endpoint)).play(sounds[source](), { loop: true });
    else if (source instanceof Tap) {
      const robots: [Robot, Robot] = [await robotFor(endpoint), await robotFor(source.endpoint)];
      source.start(robots, (patch.undone = new AbortController()).signal);
    } else await this.session.bridge(endpoint, source);
  }
}
