import { availableParallelism } from 'node:os';
import { Timer } from '../../../util/clock.js';
import { messageOf } from '../../../util/errors.js';
import type { EmbeddedOptions } from '../../engine.js';
import type { MediaProcess } from './media-process.js';
import { Supervisor } from './supervisor.js';

/** Bounds the ports that an owner has to open. */
const MOST_BY_DEFAULT = 8;
/** A process is full at this many calls, or sooner if transcoding has its main thread use this much of a core. */
const FULL_SESSIONS = 250;
const FULL_LOAD = 0.7;
const REVIEW_MS = 60_000;
/** A firewall may let only the first port through. So a further one gets this many browsers until one has connected. */
const TRIAL_BROWSERS = 3;
const BLOCKED_MS = 3_600_000;

export function mostProcesses(
  { mediaProcesses, mediaPort }: Pick<EmbeddedOptions, 'mediaProcesses' | 'mediaPort'>,
  cores = availableParallelism(),
): number {
  return mediaProcesses ?? Math.min(cores, MOST_BY_DEFAULT, 65_536 - mediaPort);
}

const hasRoom = ({ sessions, load }: MediaProcess): boolean =>
  sessions.size < FULL_SESSIONS && load < FULL_LOAD;

const isUnproven = ({ browsers }: MediaProcess): boolean =>
  browsers.connected === 0 && browsers.answered >= TRIAL_BROWSERS;

/**
 * The media processes, on ports in a row. A number that the owner has set runs all the time, and shares the calls.
 * Otherwise there is one, since each takes 60 MB: more start as those fill up, to one a core, and stop when unused.
 */
export class Fleet {
  readonly supervisors: Supervisor[] = [];
  private readonly least: number;
  private readonly most: number;
  private readonly review: Timer;
  /** One is starting, or has failed to since the last review. */
  private growing = false;
  private lastWasUsed = false;
  private blockedUntil = 0;

  constructor(
    private readonly options: EmbeddedOptions,
    cores?: number,
  ) {
    const { mediaProcesses, clock } = options;
    this.least = mediaProcesses ?? 1;
    this.most = mostProcesses(options, cores);
    this.review = new Timer(clock);
  }

  get running(): MediaProcess[] {
    return this.supervisors.flatMap(({ running }) => (running?.alive ? [running] : []));
  }

  async start(): Promise<void> {
    await Promise.all(Array.from({ length: this.least }, () => this.add().start()));
    if (this.most > this.least) this.review.every(REVIEW_MS, () => this.shrink());
  }

  /** The process for the next call. */
  choose(): MediaProcess | undefined {
    const { running } = this;
    const scales = this.most > this.least;
    const usable = running.filter((process, index) => !scales || index === 0 || !isUnproven(process));
    const first = scales ? usable.find(hasRoom) : undefined;
    if (!first && usable.length > 0 && usable.length === running.length) this.grow();
    const chosen = first ?? usable.sort((a, b) => a.sessions.size - b.sessions.size)[0];
    this.lastWasUsed ||= chosen === this.supervisors.at(-1)?.running;
    return chosen;
  }

  async close(): Promise<void> {
    this.review.clear();
    await Promise.all(this.supervisors.map((supervisor) => supervisor.close()));
  }

  private add(): Supervisor {
    const { sipHost, rtpPorts, publicIp, sipAnnounceIp, clock, log } = this.options;
    const mediaPort = this.options.mediaPort + this.supervisors.length;
    const supervisor = new Supervisor({ sipHost, rtpPorts, mediaPort, publicIp, sipAnnounceIp }, clock, log);
    this.supervisors.push(supervisor);
    return supervisor;
  }

  private grow(): void {
    const { clock, log } = this.options;
    if (this.growing || this.supervisors.length >= this.most || clock.now() < this.blockedUntil) return;
    const supervisor = this.add();
    const port = supervisor.settings.mediaPort;
    this.growing = this.lastWasUsed = true;
    supervisor.start().then(
      () => {
        this.growing = false;
        log.info(
          { port },
          'A further media process has started. Browsers must be able to reach its UDP port.',
        );
      },
      (error: unknown) => log.warn({ port }, `A further media process did not start: ${messageOf(error)}`),
    );
  }

  /** Stops the last process once it has had no call from one review to the next, or has failed to start. */
  private shrink(): void {
    const { supervisors, lastWasUsed } = this;
    this.lastWasUsed = Boolean(supervisors.at(-1)?.running?.sessions.size);
    if (supervisors.length === this.least || lastWasUsed || this.lastWasUsed) return;
    this.growing = false;
    const last = supervisors.pop()!;
    if (last.running && isUnproven(last.running)) this.noteBlocked(last.settings.mediaPort);
    void last.close();
  }

  private noteBlocked(port: number): void {
    const { clock, log } = this.options;
    this.blockedUntil = clock.now() + BLOCKED_MS;
    log.warn(
      { port },
      `No browser reached UDP port ${port}, so no media process is added for an hour. ` +
        'Open the port in the firewall, or set RINGDOWN_MEDIA_PROCESSES.',
    );
  }
}
