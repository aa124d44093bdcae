import { deferred } from '../../../util/deferred.js';
import type {
  Codec,
  Endpoint,
  MediaSession,
  RtpEndpoint,
  RtpOptions,
  WebRtcEndpoint,
} from '../../media-server.js';
import { Handle, RtpHandle, WebRtcHandle } from './endpoints.js';
import type { MediaProcess } from './media-process.js';

const CLOSED = 'The media session is closed.';

export class Session implements MediaSession {
  private readonly loss = deferred();
  readonly lost = this.loss.promise;
  private readonly handles = new Set<Handle>();
  private readonly beingMade = new Set<Promise<unknown>>();
  private closing?: Promise<void>;

  private readonly lose = (): void => {
    this.loss.resolve();
    void this.close();
  };

  constructor(private readonly process: MediaProcess) {
    process.sessions.add(this.lose);
  }

  async createWebRtc(offer: string, codec: Codec): Promise<WebRtcEndpoint> {
    const handle = new WebRtcHandle(this.process, this.handles);
    handle.answer = await this.make(handle, () => this.process.run('createWebRtc', handle.id, offer, codec));
    const { browsers } = this.process;
    browsers.answered++;
    void handle.connected.then((connected) => connected && browsers.connected++);
    return handle;
  }

  async createRtp(options: RtpOptions): Promise<RtpEndpoint> {
    const handle = new RtpHandle(this.process, this.handles);
    handle.local = await this.make(handle, () => this.process.run('createRtp', handle.id, options));
    return handle;
  }

  async bridge(a: Endpoint, b: Endpoint): Promise<void> {
    if (this.owns(a) && this.owns(b)) await this.process.run('bridge', a.id, b.id);
  }

  async unbridge(endpoint: Endpoint): Promise<void> {
    if (this.owns(endpoint)) await this.process.run('unbridge', endpoint.id);
  }

  close(): Promise<void> {
    this.process.sessions.delete(this.lose);
    // An endpoint that is still being made could not be closed yet, and would be left behind.
    return (this.closing ??= Promise.allSettled(this.beingMade).then(async () => {
      await Promise.all([...this.handles].map((handle) => handle.close()));
    }));
  }

  private owns(endpoint: Endpoint): endpoint is Handle {
    return endpoint instanceof Handle && this.handles.has(endpoint);
  }

  private async make<T>(handle: Handle, create: () => Promise<T | undefined>): Promise<T> {
    const making = this.closing ? Promise.resolve(undefined) : create();
    this.beingMade.add(making);
    try {
      const made = await making;
      if (made === undefined || this.closing) throw new Error(CLOSED);
      return made;
    } catch (error) {
      await handle.close();
      throw error;
    } finally {
      this.beingMade.delete(making);
    }
  }
}
