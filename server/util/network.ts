import { createSocket, type Socket } from 'node:dgram';
import { isIPv6 } from 'node:net';
import ipaddr from 'ipaddr.js';

export interface Address {
  address: string;
  port: number;
}

export function hostPort({ address, port }: Address): string {
  return `${isIPv6(address) ? `[${address}]` : address}:${port}`;
}

export function isLoopback(address: string): boolean {
  return ipaddr.isValid(address) && ipaddr.process(address).range() === 'loopback';
}

const localRanges = ['loopback', 'private', 'linkLocal', 'uniqueLocal', 'carrierGradeNat'];

/** Whether the address is reached without crossing the internet. */
export function isLocal(address: string): boolean {
  return ipaddr.isValid(address) && localRanges.includes(ipaddr.process(address).range());
}

export function bindUdp(address: string, port: number): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const socket = createSocket(isIPv6(address) ? 'udp6' : 'udp4');
    const fail = (error: Error): void => {
      socket.close();
      reject(error);
    };
    socket.once('error', fail);
    socket.bind(port, address, () => resolve(socket.off('error', fail)));
  });
}

/** The address of this machine that packets to `peer` leave from. Connecting a UDP socket sends nothing. */
export function routeSource(peer: string): Promise<string> {
  const socket = createSocket(isIPv6(peer) ? 'udp6' : 'udp4');
  return new Promise<string>((resolve, reject) => {
    socket.once('error', reject).once('connect', () => resolve(socket.address().address));
    socket.connect(9, peer);
  }).finally(() => socket.close());
}

export interface AnnounceSettings {
  /** RINGDOWN_PUBLIC_IP: the outside of a 1:1 NAT. */
  publicIp?: string;
  /** RINGDOWN_SIP_ANNOUNCE_IP: what every PBX is told, in SIP and in SDP. */
  sipAnnounceIp?: string;
}

/** What to tell the peer in place of our address `own`. A PBX on the LAN is never given the public one. */
export function announcedTo(peer: string, own: string, settings: AnnounceSettings): string {
  if (isLoopback(peer)) return own;
  return settings.sipAnnounceIp ?? (isLocal(peer) ? own : (settings.publicIp ?? own));
}
