import { networkInterfaces } from 'node:os';
import { type AnnounceSettings, announcedTo, isLoopback, routeSource } from '../../../util/network.js';
import type { FreeSwitchOptions } from '../../engine.js';

function ownAddresses(): string[] {
  const all = Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);
  return all.filter(({ family, internal }) => family === 'IPv4' && !internal).map(({ address }) => address);
}

/** Where others reach the media of one FreeSWITCH. Its own SDP names one address for all, so it is not used. */
export class ServerAddresses {
  private readonly settings: AnnounceSettings;
  /** Unless it is on this machine and listens on every address. */
  private readonly only?: string;
  private readonly nearby: boolean;

  constructor(
    private readonly server: { host: string; bound?: string; publicIp?: string },
    private readonly options: FreeSwitchOptions,
  ) {
    this.nearby = isLoopback(server.host) || ownAddresses().includes(server.host);
    this.only = server.bound ?? (this.nearby ? undefined : server.host);
    this.settings = server.publicIp ? { publicIp: server.publicIp } : options;
  }

  /** Whether a connection from `address` can be the server's. */
  isServer(address: string): boolean {
    if (address === this.server.host || address === this.server.bound) return true;
    return this.nearby && (isLoopback(address) || ownAddresses().includes(address));
  }

  forBrowsers(): string[] {
    const own = this.only ? [this.only] : ownAddresses();
    const all = new Set(this.settings.publicIp ? [...own, this.settings.publicIp] : own);
    return all.size ? [...all] : ['127.0.0.1'];
  }

  async forPeer(peer: string): Promise<string> {
    const own = this.only ?? (await routeSource(peer));
    // A robot is not a PBX, whatever PBXs are told.
    return peer === this.options.gatewayAddress ? own : announcedTo(peer, own, this.settings);
  }
}
