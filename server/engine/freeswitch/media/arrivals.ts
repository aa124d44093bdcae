/**
 * FreeSWITCH counts a packet before it looks at where it came from. What it turned away shows only in this:
 * packets kept arriving, and yet frame after frame it had nothing to pass on.
 */
import type { Clock } from '../../../util/clock.js';
import type { Channel } from './channel.js';

export interface Counts {
  at: number;
  packets: number;
  bytes: number;
  emptyFrames: number;
}

export async function readCounts(channel: Channel, clock: Clock): Promise<Counts> {
  const read = async (name: string): Promise<number> => Number(await channel.api('uuid_getvar', name)) || 0;
  const [at, packets, bytes, emptyFrames] = await Promise.all([
    channel.api('uuid_set_media_stats').then(() => clock.now()),
    read('rtp_audio_in_packet_count'),
    read('rtp_audio_in_raw_bytes'),
    read('rtp_audio_in_skip_packet_count'),
  ]);
  return { at, packets, bytes, emptyFrames };
}

export function arrivals(from: Counts, to: Counts, frameMs: number): 'few' | 'taken' | 'refused' | 'unclear' {
  const frames = Math.max((to.at - from.at) / frameMs, 1);
  const arrived = (to.packets - from.packets) / frames;
  const empty = (to.emptyFrames - from.emptyFrames) / frames;
  if (arrived < 0.25) return 'few';
  if (arrived > 0.5 && empty < 0.2) return 'taken';
  return empty > 0.6 && empty + arrived > 1.2 && frames > 5 ? 'refused' : 'unclear';
}

/** The packet time of G.711 between two counts, if nearly all packets had the same one. */
export function g711PacketMs(from: Counts, to: Counts): number | undefined {
  const packets = to.packets - from.packets;
  if (packets < 10) return undefined;
  // After the RTP header, 8 bytes are a millisecond. SRTP's tag is within the margin.
  const ms = ((to.bytes - from.bytes) / packets - 12) / 8;
  return [10, 20, 30, 40, 60].find((usual) => Math.abs(ms - usual) < 1.5);
}
