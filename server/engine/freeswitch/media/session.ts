import { deferred } from '../../../util/deferred.js';
import { SerialQueue } from '../../../util/queue.js';
import type {
  Codec,
  Endpoint,
  MediaSession,
  RtpEndpoint,
  RtpOptions,
  WebRtcEndpoint,
} from '../../media-server.js';
import { answerForBrowser, offerForServer, readOffer } from './browser-sdp.js';
import { Channel } from './channel.js';
import { RtcpRelay } from './rtcp-relay.js';
import { firstOffer, FreeSwitchRtp } from './rtp-endpoint.js';
import type { Server } from './server.js';

/** A browser sends ICE checks every few seconds even when it has no audio (RFC 7675). */
const browserSilenceMs = 10_000;

function whileBridging(endpoint: Endpoint, bridge: () => Promise<void>): Promise<void> {
  return endpoint instanceof FreeSwitchRtp ? endpoint.whileBridging(bridge) : bridge();
}

export class Session implements MediaSession {
  private readonly losing = deferred();
  readonly lost = this.losing.promise;
  /** Each open channel, with the way to close it. */
  private readonly channels = new Map<Channel, () => Promise<void>>();
  private readonly channelOf = new WeakMap<Endpoint, Channel>();
  private readonly partners = new Map<Channel, Channel>();
  /** FreeSWITCH hangs up channels whose bridging commands overlap. */
  private readonly queue = new SerialQueue();
  private readonly opening = new Set<Promise<unknown>>();
  private readonly unwatch: () => void;
  private closing?: Promise<void>;

  constructor(
    private readonly server: Server,
    private readonly usage: { endpoints: number },
  ) {
    server.load++;
    this.unwatch = server.onEnd(() => {
      this.losing.resolve();
      void this.close();
    });
  }

  async createWebRtc(text: string, codec: Codec): Promise<WebRtcEndpoint> {
    const offer = readOffer(text, codec);
    return this.create(offerForServer(offer), async (channel, close) => {
      const { sdp, done } = await channel.answer({ media_timeout: String(browserSilenceMs) });
      const answer = answerForBrowser(offer, sdp, this.server.addresses.forBrowsers());
      const lost = deferred();
      const wanted = (): boolean => this.channels.has(channel);
      const connected = done.then((flows) => flows && wanted());
      void connected.then(async (flows) => {
        if (flows) await channel.ended;
        if (flows && wanted()) lost.resolve();
        await close();
      });
      return { answer, connected, lost: lost.promise, close };
    });
  }

  async createRtp({ peer, srtp }: RtpOptions): Promise<RtpEndpoint> {
    const { addresses, options } = this.server;
    const address = await addresses.forPeer(peer);
    const rtcp = await RtcpRelay.open((from) => addresses.isServer(from));
    const offer = firstOffer(srtp, { address: options.gatewayAddress, port: rtcp.port });
    let ended: Promise<void> | undefined;
    const made = this.create(offer.sdp, async (channel, close) => {
      ended = channel.ended;
      const { sdp, done } = await channel.answer({
        fire_rtcp_events: 'true',
        rtp_auto_adjust_threshold: '1',
      });
      if (!(await channel.expect(done, 'answering'))) throw new Error('FreeSWITCH ended the channel');
      // Nothing but us should end it, and a call cannot go on without it.
      void channel.ended.then(() => {
        if (!this.channels.has(channel)) return;
        this.losing.resolve();
        void this.close();
      });
      const { clock } = options;
      return new FreeSwitchRtp({ channel, clock, rtcp, address, answer: sdp, peerKey: offer.srtpKey, close });
    });
    return made.finally(() => void Promise.resolve(ended).then(() => rtcp.close()));
  }

  bridge(a: Endpoint, b: Endpoint): Promise<void> {
    return this.queue.run(async () => {
      const [one, other] = [this.channelOf.get(a), this.channelOf.get(b)];
      if (!one || !other || one === other) throw new Error('A bridge takes two endpoints of one session');
      const usable = (): boolean =>
        [one, other].every((channel) => this.channels.has(channel) && !channel.over);
      if (!usable() || this.partners.get(one) === other) return;
      await Promise.all([this.part(one), this.part(other)]);
      if (!usable()) return;
      const join = async (): Promise<void> => {
        const bridged = Promise.race([one.next('CHANNEL_BRIDGE'), other.ended]);
        await Promise.all([bridged, one.api('uuid_bridge', other.uuid)]);
      };
      await whileBridging(a, () => whileBridging(b, join)).catch((error: unknown) => {
        if (usable()) throw error;
      });
      this.partners.set(one, other).set(other, one);
    });
  }

  unbridge(endpoint: Endpoint): Promise<void> {
    return this.queue.run(() => this.part(this.channelOf.get(endpoint)));
  }

  close(): Promise<void> {
    return (this.closing ??= this.closeAll());
  }

  private async closeAll(): Promise<void> {
    this.server.load--;
    this.unwatch();
    this.partners.clear();
    await Promise.allSettled([...[...this.channels.values()].map((close) => close()), ...this.opening]);
  }

  /** Ends the channel's bridge, and waits until both sides are ready for another. */
  private async part(channel?: Channel): Promise<void> {
    const partner = channel && this.partners.get(channel);
    if (!channel || !partner) return;
    this.partners.delete(channel);
    this.partners.delete(partner);
    if (channel.over || partner.over) return;
    await Promise.all([channel.next('CHANNEL_PARK'), partner.next('CHANNEL_PARK'), channel.api('uuid_park')]);
  }

  private async create<E extends Endpoint>(
    offer: string,
    build: (channel: Channel, close: () => Promise<void>) => Promise<E>,
  ): Promise<E> {
    const gone = (): Error => new Error('The media session is closed');
    if (this.closing) throw gone();
    const make = async (): Promise<E> => {
      const channel = await Channel.open(this.server, offer);
      const close = this.adopt(channel);
      try {
        if (this.closing) throw gone();
        const endpoint = await build(channel, close);
        if (this.closing) throw gone();
        this.channelOf.set(endpoint, channel);
        return endpoint;
      } catch (error) {
        await close();
        throw error;
      }
    };
    const making = make();
    this.opening.add(making);
    return making.finally(() => this.opening.delete(making));
  }

  private adopt(channel: Channel): () => Promise<void> {
    let closing: Promise<void> | undefined;
    const finish = async (): Promise<void> => {
      this.channels.delete(channel);
      await this.queue.run(() => this.part(channel)).catch(() => undefined);
      await channel.close();
      this.usage.endpoints--;
    };
    const close = (): Promise<void> => (closing ??= finish());
    this.usage.endpoints++;
    this.channels.set(channel, close);
    return close;
  }
}
