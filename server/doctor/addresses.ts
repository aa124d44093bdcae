import { networkInterfaces } from 'node:os';
import type { Config } from '../config.js';
import { candidateAddresses } from '../engine/embedded/media/webrtc-sdp.js';
import { announcedTo, isLocal, isLoopback, routeSource } from '../util/network.js';
import { fault, ok, warning, type Finding } from './finding.js';

/** Where the engine tells others to send their audio. */
export interface Announcer {
  forBrowsers(): string[];
  forPeer(peer: string): Promise<string>;
}

export function embeddedAnnouncer(config: Config): Announcer {
  const { sipHost, publicIp } = config;
  const interfaces = Object.values(networkInterfaces()).flatMap((list) => list ?? []);
  const everywhere = sipHost === '0.0.0.0' || sipHost === '::';
  return {
    forBrowsers: () => candidateAddresses(interfaces, publicIp),
    forPeer: async (peer) => announcedTo(peer, everywhere ? await routeSource(peer) : sipHost, config),
  };
}

const setPublicIp =
  'Behind 1:1 NAT, set RINGDOWN_PUBLIC_IP to the outside address, and forward the UDP ports.';

/** `pageAddresses`: those of the public page's host, if it was named. */
export function checkAddresses(
  told: string[],
  { publicIp, turnUrls }: Config,
  pageAddresses: string[],
): Finding[] {
  const text = `Browsers are told to send audio to ${told.join(', ')}.`;
  const outside = pageAddresses.filter((address) => !isLocal(address));
  if (told.every(isLoopback))
    return [warning(`${text} Firefox ignores loopback.`, 'Connect this machine to a network.')];
  if (told.every(isLocal)) {
    const relayed = turnUrls.length > 0;
    const report = outside.length > 0 && !relayed ? fault : warning;
    const reach = relayed ? 'reach it only through TURN' : 'cannot reach that';
    const mend = publicIp ? `RINGDOWN_PUBLIC_IP is a private address. ${setPublicIp}` : setPublicIp;
    return [report(`${text} Visitors on the internet ${reach}.`, mend)];
  }
  if (outside.length === 0 || outside.some((address) => told.includes(address))) return [ok(text)];
  return [
    warning(
      `${text} The page is at ${outside.join(', ')}.`,
      'That is right if a proxy on another machine serves the page. Otherwise correct RINGDOWN_PUBLIC_IP.',
    ),
  ];
}
