/**
 * Audio paths that browsers connect before the click, so that a call need not wait for ICE and DTLS.
 * Such a path is bridged to nothing and holds no line. One that is refused costs the visitor only that wait.
 */
import type { MediaOffer } from '../../protocol/phone.js';
import type { Site } from '../../protocol/sites.js';
import { preparedMs } from '../../protocol/socket.js';
import type { Codec, MediaServer, MediaSession, WebRtcEndpoint } from '../engine/media-server.js';
import { Timer, type Clock } from '../util/clock.js';
import { Attempts, TokenBucket } from '../util/pacer.js';

export interface PreparedPathsOptions {
  media: MediaServer;
  clock: Clock;
  /** How many there may be at once. */
  most: number;
}

/** The limits that all sockets share. */
export class PreparedPaths {
  /** The codec of each site's last call: the best guess for a visitor who has no line yet. */
  readonly codecs = new Map<string, Codec>();
  private readonly held = new Set<{ visitor: string }>();
  private readonly inAll: TokenBucket;
  private readonly byAddress: Attempts;

  constructor(readonly options: PreparedPathsOptions) {
    this.inAll = new TokenBucket(options.clock, { burst: 20, perSecond: 10 });
    this.byAddress = new Attempts(options.clock, { limit: 120, windowMs: 60_000 });
  }

  /** Gives what frees the place again, or nothing if there is none. */
  claim(site: Site, address: string): (() => void) | undefined {
    const place = { visitor: `${site.id} ${address}` };
    const own = [...this.held].filter(({ visitor }) => visitor === place.visitor).length;
    if (this.held.size >= this.options.most || own >= site.limits.connectionsPerAddress) return undefined;
    if (!this.byAddress.take(address) || !this.inAll.take()) return undefined;
    this.held.add(place);
    return () => this.held.delete(place);
  }
}

interface Path {
  sdp: string;
  codec: Codec;
  session: Promise<MediaSession>;
  /** Nothing if it could not be made. */
  endpoint: Promise<WebRtcEndpoint | undefined>;
  free(): void;
}

/** The media server as one socket's calls see it: the next session is the one with its prepared path. */
export class PathSlot implements MediaServer {
  private path?: Path;
  private closed = false;
  private readonly expiry: Timer;

  constructor(
    private readonly paths: PreparedPaths,
    private readonly visitor: { siteId: string; address: string },
  ) {
    this.expiry = new Timer(paths.options.clock);
  }

  /** Replaces the last path. Resolves to the answer, unless it is refused, or a call has taken it meanwhile. */
  async prepare(site: Site, { sdp }: MediaOffer, lineCodec?: Codec): Promise<string | undefined> {
    const { paths } = this;
    this.drop();
    const free = this.closed ? undefined : paths.claim(site, this.visitor.address);
    if (!free) return undefined;
    const codec = lineCodec ?? paths.codecs.get(site.id) ?? 'PCMU';
    const session = paths.options.media.openSession();
    const endpoint = session.then((opened) => opened.createWebRtc(sdp, codec)).catch(() => undefined);
    const path = (this.path = { sdp, codec, session, endpoint, free });
    this.expiry.set(preparedMs, () => this.drop());
    void ended(path).then(() => this.path === path && this.drop());
    const made = await endpoint;
    return this.path === path ? made?.answer : undefined;
  }

  async openSession(): Promise<MediaSession> {
    let path = this.take();
    path?.free();
    const session = await (path?.session ?? this.paths.options.media.openSession());
    return {
      lost: session.lost,
      createRtp: (options) => session.createRtp(options),
      bridge: (a, b) => session.bridge(a, b),
      unbridge: (endpoint) => session.unbridge(endpoint),
      close: () => session.close(),
      createWebRtc: async (sdp, codec) => {
        const prepared = path;
        path = undefined;
        this.paths.codecs.set(this.visitor.siteId, codec);
        const endpoint = prepared && (await prepared.endpoint);
        if (endpoint && prepared.sdp === sdp && prepared.codec === codec) return endpoint;
        void endpoint?.close();
        return session.createWebRtc(sdp, codec);
      },
    };
  }

  /** Its place is free only once the media server has let go of it, so that none can pile up there. */
  drop(): void {
    const path = this.take();
    void path?.session
      .then((session) => session.close())
      .catch(() => undefined)
      .then(() => path.free());
  }

  close(): void {
    this.closed = true;
    this.drop();
  }

  private take(): Path | undefined {
    const { path } = this;
    this.path = undefined;
    this.expiry.clear();
    return path;
  }
}

async function ended(path: Path): Promise<void> {
  const endpoint = await path.endpoint;
  if (endpoint && (await endpoint.connected)) await Promise.race([endpoint.lost, (await path.session).lost]);
}
