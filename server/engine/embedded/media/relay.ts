import { isIPv6 } from 'node:net';
import type { Clock } from '../../../util/clock.js';
import { announcedTo, routeSource } from '../../../util/network.js';
import type { Codec, RtpEndpoint, RtpOptions, RtpStats, RtpStream } from '../../media-server.js';
import { Detour } from './detour.js';
import type { Commands, EndpointEvent, ProcessSettings } from './ipc.js';
import type { Party } from './party.js';
import { PortRange } from './ports.js';
import { RtpParty } from './rtp-party.js';
import { WebRtcParty } from './webrtc-party.js';

/** The endpoints of one media process. A command for one that has been closed does nothing. */
export class Relay implements Commands {
  private readonly parties = new Map<number, Party>();
  private readonly ports: PortRange;
  private detour?: Promise<Detour | undefined>;

  constructor(
    private readonly settings: ProcessSettings,
    private readonly clock: Clock,
    private readonly notify: (id: number, event: EndpointEvent) => void,
  ) {
    this.ports = new PortRange(settings.rtpPorts);
  }

  async createWebRtc(id: number, offer: string, codec: Codec): Promise<string> {
    const detour = await (this.detour ??= this.openDetour());
    const { mediaPort: port, publicIp } = this.settings;
    const notify = (event: EndpointEvent): void => this.notify(id, event);
    const party = new WebRtcParty({ offer, codec, port, publicIp, detour, clock: this.clock, notify });
    this.parties.set(id, party);
    return party.answer;
  }

  async createRtp(id: number, { peer, srtp }: RtpOptions): Promise<RtpEndpoint['local']> {
    const { sipHost } = this.settings;
    const everywhere = sipHost === '0.0.0.0' || sipHost === '::';
    const own = everywhere ? await routeSource(peer) : sipHost;
    const ports = await this.ports.open(everywhere ? (isIPv6(peer) ? '::' : '0.0.0.0') : sipHost);
    const onDtmf = (digit: string): void => this.notify(id, { type: 'dtmf', digit });
    const party = new RtpParty(ports, { srtp, clock: this.clock, onDtmf });
    this.parties.set(id, party);
    return { address: announcedTo(peer, own, this.settings), port: ports.number, srtpKey: party.srtpKey };
  }

  configure(id: number, stream: RtpStream): void {
    this.rtp(id)?.configure(stream);
  }

  sendDtmf(id: number, digit: string): void {
    this.rtp(id)?.sendDtmf(digit);
  }

  stats(id: number): RtpStats | undefined {
    return this.rtp(id)?.stats();
  }

  bridge(a: number, b: number): void {
    const other = this.parties.get(b);
    if (other) this.parties.get(a)?.bridge(other);
  }

  unbridge(id: number): void {
    this.parties.get(id)?.unbridge();
  }

  close(id: number): void {
    this.parties.get(id)?.close();
    this.parties.delete(id);
  }

  /** Most browsers can do without it, so a full range only puts it off until the next one comes. */
  private openDetour(): Promise<Detour | undefined> {
    return this.ports.open('0.0.0.0').then(
      (ports) => new Detour(ports, this.settings.mediaPort),
      () => (this.detour = undefined),
    );
  }

  private rtp(id: number): RtpParty | undefined {
    const party = this.parties.get(id);
    return party instanceof RtpParty ? party : undefined;
  }
}
