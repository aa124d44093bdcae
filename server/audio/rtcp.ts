/** RTCP sender and receiver reports (RFC 3550 §6.4), with the SDES and BYE that go with them. */

export interface SenderInfo {
  /** Milliseconds since 1970. */
  time: number;
  timestamp: number;
  packets: number;
  octets: number;
}

export interface ReportBlock {
  ssrc: number;
  /** In 256ths, since the last report. */
  fractionLost: number;
  packetsLost: number;
  highestSequence: number;
  /** In timestamp units. */
  jitter: number;
  /** The `id` of the last sender report from `ssrc`, or 0. */
  lastReport: number;
  sinceLastReportMs: number;
}

export interface Report {
  ssrc: number;
  cname: string;
  sender?: SenderInfo;
  block?: ReportBlock;
  bye?: boolean;
}

export interface SenderReport {
  ssrc: number;
  /** The middle 32 bits of its NTP time, which a report block gives back. */
  id: number;
}

const SR = 200;
const RR = 201;
const SDES = 202;
const BYE = 203;
const CNAME = 1;
const SECONDS_FROM_1900_TO_1970 = 2_208_988_800;

function words(...values: number[]): Buffer {
  const data = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => data.writeUInt32BE(value >>> 0, 4 * index));
  return data;
}

function part(type: number, count: number, ...pieces: Buffer[]): Buffer {
  const data = Buffer.concat([Buffer.from([0x80 | count, type, 0, 0]), ...pieces]);
  data.writeUInt16BE(data.length / 4 - 1, 2);
  return data;
}

function senderWords({ time, timestamp, packets, octets }: SenderInfo): number[] {
  const seconds = time / 1000;
  return [
    Math.floor(seconds) + SECONDS_FROM_1900_TO_1970,
    (seconds % 1) * 2 ** 32,
    timestamp,
    packets,
    octets,
  ];
}

function blockWords(block: ReportBlock): number[] {
  const lost = Math.max(-0x800000, Math.min(0x7fffff, block.packetsLost));
  return [
    block.ssrc,
    (block.fractionLost << 24) | (lost & 0xffffff),
    block.highestSequence,
    block.jitter,
    block.lastReport,
    block.sinceLastReportMs * 65.536,
  ];
}

function cnameItem(cname: string): Buffer {
  // At least one zero byte ends the list of items, and more fill the word (§6.5).
  const item = Buffer.alloc((cname.length + 6) & ~3);
  item.set([CNAME, cname.length]);
  item.write(cname, 2, 'ascii');
  return item;
}

/** One compound packet (§6.1). */
export function writeReport({ ssrc, cname, sender, block, bye }: Report): Buffer {
  const body = words(ssrc, ...(sender ? senderWords(sender) : []), ...(block ? blockWords(block) : []));
  return Buffer.concat([
    part(sender ? SR : RR, block ? 1 : 0, body),
    part(SDES, 1, words(ssrc), cnameItem(cname)),
    ...(bye ? [part(BYE, 1, words(ssrc))] : []),
  ]);
}

/** The sender reports in a compound packet; `undefined` if it fails the checks of appendix A.2. */
export function parseSenderReports(data: Buffer): SenderReport[] | undefined {
  const reports: SenderReport[] = [];
  if (data[1] !== SR && data[1] !== RR) return undefined;
  for (let at = 0; at < data.length;) {
    if (at + 4 > data.length || data[at]! >> 6 !== 2) return undefined;
    const length = 4 + 4 * data.readUInt16BE(at + 2);
    if (at + length > data.length) return undefined;
    if (data[at + 1] === SR && length >= 28) {
      reports.push({ ssrc: data.readUInt32BE(at + 4), id: data.readUInt32BE(at + 10) });
    }
    at += length;
  }
  return reports;
}
