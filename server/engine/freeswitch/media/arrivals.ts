/**
 * FreeSWITCH counts a packet before it looks at where it came from. What it turned away shows only in this:
 * packets kept arriving, and yet frame after frame it had nothing to pass on.
 */
import type { Clock } from '../../../util/clock.js';
import type { Channel } from './channel.js';

export interface Counts {
  at: number;
  packets: number;
  emptyFrames: number;
}

export async function readCounts(channel: Channel, clock: Clock): Promise<Counts> {
  const read = async (name: string): Promise<number> => Number(await channel.api('uuid_getvar', name)) || 0;
  const [at, packets, emptyFrames] = await Promise.all([
    channel.api('uuid_set_media_stats').then(() => clock.now()),
    read('rtp_audio_in_packet_count'),
    read('rtp_audio_in_skip_packet_count'),
  ]);
  return { at, packets, emptyFrames };
}

export function arrivals(from: Counts, to: Counts, frameMs: number): 'few' | 'taken' | 'refused' | 'unclear' {
  const frames = Math.max((to.at - from.at) / frameMs, 1);
  const arrived = (to.packets - from.packets) / frames;
  const empty = (to.emptyFrames - from.emptyFrames) / frames;
  if (arrived < 0.25) return 'few';
  if (arrived > 0.5 && empty < 0.2) return 'taken';
  return empty > 0.85 && frames > 5 ? 'refused' : 'unclear';
}
