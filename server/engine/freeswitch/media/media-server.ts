import { hostPort } from '../../../util/network.js';
import type { FreeSwitchOptions } from '../../engine.js';
import type { MediaServer, MediaSession } from '../../media-server.js';
import { Link } from '../link.js';
import { Server } from './server.js';
import { Session } from './session.js';

/** All the FreeSWITCHes of one gateway. */
export class FreeSwitchMedia implements MediaServer {
  readonly usage = { endpoints: 0 };
  private readonly links: Link<Server>[];

  constructor(options: FreeSwitchOptions) {
    const { clock, log } = options;
    this.links = options.freeswitches.map((target) => {
      const name = `FreeSWITCH at ${hostPort({ address: target.host, port: target.port })}`;
      return new Link({ name, clock, log, connect: () => new Server(target, options) });
    });
  }

  openSession(): Promise<MediaSession> {
    const healthy = this.links.flatMap((link) => link.current ?? []);
    const [server] = healthy.sort((a, b) => a.load - b.load);
    if (!server) return Promise.reject(new Error('No FreeSWITCH is connected'));
    return Promise.resolve(new Session(server, this.usage));
  }

  /** One server is enough for calls to work. The loss of another is in the log. */
  missing(): string[] {
    return this.links.some((link) => link.current) ? [] : this.links.flatMap((link) => link.missing);
  }

  close(): void {
    for (const link of this.links) link.close();
  }
}
