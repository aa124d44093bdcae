/** RTP packets (RFC 3550 §5.1). */

export interface RtpPacket {
  payloadType: number;
  marker: boolean;
  sequence: number;
  timestamp: number;
  ssrc: number;
  payload: Uint8Array;
}

const FIXED_HEADER = 12;

/** RTCP's packet types lie where RTP would have a marker and a payload type from 64 to 95 (RFC 5761 §4). */
export function isRtcp(data: Buffer): boolean {
  const type = data[1] ?? 0;
  return type >= 192 && type <= 223;
}

/** Where the payload starts, after any CSRCs and extension; `undefined` if this is no RTP packet. */
export function headerLength(data: Buffer): number | undefined {
  const first = data[0] ?? 0;
  if (first >> 6 !== 2 || isRtcp(data)) return undefined;
  let length = FIXED_HEADER + 4 * (first & 0x0f);
  if (first & 0x10) {
    if (data.length < length + 4) return undefined;
    length += 4 + 4 * data.readUInt16BE(length + 2);
  }
  return length <= data.length ? length : undefined;
}

/** The payload is a view of `data`, without any padding. */
export function parseRtp(data: Buffer): RtpPacket | undefined {
  const start = headerLength(data);
  if (start === undefined) return undefined;
  const end = data.length - (data[0]! & 0x20 ? data[data.length - 1]! : 0);
  if (end < start) return undefined;
  return {
    payloadType: data[1]! & 0x7f,
    marker: data[1]! > 0x7f,
    sequence: data.readUInt16BE(2),
    timestamp: data.readUInt32BE(4),
    ssrc: data.readUInt32BE(8),
    payload: data.subarray(start, end),
  };
}

/** The sequence number and the timestamp may be counters of any size: they wrap here. */
export function writeRtp(packet: RtpPacket): Buffer {
  const data = Buffer.allocUnsafe(FIXED_HEADER + packet.payload.length);
  data[0] = 0x80;
  data[1] = packet.payloadType | (packet.marker ? 0x80 : 0);
  data.writeUInt16BE(packet.sequence & 0xffff, 2);
  data.writeUInt32BE(packet.timestamp >>> 0, 4);
  data.writeUInt32BE(packet.ssrc, 8);
  data.set(packet.payload, FIXED_HEADER);
  return data;
}

/** How far `a` is ahead of `b`, across the 16-bit wrap. Negative if it is behind. */
export function sequenceDistance(a: number, b: number): number {
  return ((a - b) << 16) >> 16;
}

/** How far `a` is ahead of `b`, across the 32-bit wrap. Negative if it is behind. */
export function timestampDistance(a: number, b: number): number {
  return (a - b) | 0;
}
