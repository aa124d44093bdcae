/** SRTP and SRTCP with AES_CM_128_HMAC_SHA1_80 (RFC 3711), keyed by SDES (RFC 4568). */
import { createCipheriv, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { SrtpKey } from '../engine/media-server.js';
import { headerLength, sequenceDistance } from './rtp.js';

const KEY_BYTES = 16;
const SALT_BYTES = 14;
const AUTH_KEY_BYTES = 20;
const TAG_BYTES = 10;
const RTCP_HEADER = 8;
const ENCRYPTED = 2 ** 31;
const REPLAY_WINDOW = 128;
/** No source is ever forgotten, as its packets could then be replayed. So there is a limit to them. */
const MAX_SOURCES = 1024;

export interface SessionKeys {
  cipher: Buffer;
  auth: Buffer;
  salt: Buffer;
}

export function newSrtpKey(): SrtpKey {
  return randomBytes(KEY_BYTES + SALT_BYTES).toString('base64');
}

/** §4.3, with a key derivation rate of 0. */
export function deriveKeys(key: SrtpKey, use: 'rtp' | 'rtcp'): SessionKeys {
  const master = Buffer.from(key, 'base64');
  if (master.length !== KEY_BYTES + SALT_BYTES) throw new Error('An SRTP key must have 30 bytes.');
  const derive = (label: number, length: number): Buffer => {
    const iv = Buffer.concat([master.subarray(KEY_BYTES)], 16);
    iv[7]! ^= label + (use === 'rtp' ? 0 : 3);
    return createCipheriv('aes-128-ctr', master.subarray(0, KEY_BYTES), iv).update(Buffer.alloc(length));
  };
  return { cipher: derive(0, KEY_BYTES), auth: derive(1, AUTH_KEY_BYTES), salt: derive(2, SALT_BYTES) };
}

/** Encrypts or decrypts (§4.1.1). */
export function applyKeystream(
  keys: Pick<SessionKeys, 'cipher' | 'salt'>,
  ssrc: number,
  index: number,
  data: Buffer,
): Buffer {
  const iv = Buffer.alloc(16);
  iv.writeUInt32BE(ssrc, 4);
  iv.writeUIntBE(index, 8, 6);
  for (let i = 0; i < SALT_BYTES; i++) iv[i]! ^= keys.salt[i]!;
  return createCipheriv('aes-128-ctr', keys.cipher, iv).update(data);
}

function word(value: number): Buffer {
  const data = Buffer.allocUnsafe(4);
  data.writeUInt32BE(value);
  return data;
}

/** §4.2. The last word is the roll-over counter for SRTP, and the flag and index for SRTCP. */
function tag(keys: SessionKeys, data: Buffer, lastWord: number): Buffer {
  return createHmac('sha1', keys.auth).update(data).update(word(lastWord)).digest().subarray(0, TAG_BYTES);
}

const rollOvers = (index: number): number => Math.floor(index / 0x10000);

/** The packet indexes that each source has used (§3.3.1, §3.3.2). */
class Indexes {
  private readonly sources = new Map<number, { highest: number; slots: Float64Array }>();

  /** The index nearest to the highest so far that ends in `sequence`. */
  estimate(ssrc: number, sequence: number): number {
    const highest = this.sources.get(ssrc)?.highest ?? sequence;
    const index = highest + sequenceDistance(sequence, highest);
    return index < 0 ? sequence : index;
  }

  /** False if the index has been used, or is too old to tell. */
  claim(ssrc: number, index: number): boolean {
    let source = this.sources.get(ssrc);
    if (!source) {
      if (this.sources.size >= MAX_SOURCES) return false;
      this.sources.set(ssrc, (source = { highest: index, slots: new Float64Array(REPLAY_WINDOW).fill(-1) }));
    }
    const slot = index % REPLAY_WINDOW;
    if (index <= source.highest - REPLAY_WINDOW || source.slots[slot] === index) return false;
    source.slots[slot] = index;
    source.highest = Math.max(source.highest, index);
    return true;
  }
}

/** One direction of a stream: an instance either protects or unprotects. */
export class Srtp {
  private readonly rtpKeys: SessionKeys;
  private readonly rtcpKeys: SessionKeys;
  private readonly rtpIndexes = new Indexes();
  private readonly rtcpIndexes = new Indexes();
  private rtcpSent = 0;

  constructor(readonly key: SrtpKey) {
    this.rtpKeys = deriveKeys(key, 'rtp');
    this.rtcpKeys = deriveKeys(key, 'rtcp');
  }

  /** Gives nothing for an index that was used before: two packets must never share a keystream (§9.1). */
  protectRtp(data: Buffer): Buffer | undefined {
    const start = headerLength(data);
    if (start === undefined) return undefined;
    const ssrc = data.readUInt32BE(8);
    const index = this.rtpIndexes.estimate(ssrc, data.readUInt16BE(2));
    if (!this.rtpIndexes.claim(ssrc, index)) return undefined;
    const body = this.transform(this.rtpKeys, ssrc, index, data, start);
    return Buffer.concat([body, tag(this.rtpKeys, body, rollOvers(index))]);
  }

  /** Gives nothing for a packet that is forged, damaged or replayed. */
  unprotectRtp(data: Buffer): Buffer | undefined {
    const body = data.subarray(0, -TAG_BYTES);
    const start = headerLength(body);
    if (start === undefined) return undefined;
    const ssrc = body.readUInt32BE(8);
    const index = this.rtpIndexes.estimate(ssrc, body.readUInt16BE(2));
    if (!timingSafeEqual(data.subarray(-TAG_BYTES), tag(this.rtpKeys, body, rollOvers(index))))
      return undefined;
    if (!this.rtpIndexes.claim(ssrc, index)) return undefined;
    return this.transform(this.rtpKeys, ssrc, index, body, start);
  }

  protectRtcp(data: Buffer): Buffer {
    const index = this.rtcpSent++;
    const body = this.transform(this.rtcpKeys, data.readUInt32BE(4), index, data, RTCP_HEADER);
    return Buffer.concat([body, word(ENCRYPTED + index), tag(this.rtcpKeys, body, ENCRYPTED + index)]);
  }

  unprotectRtcp(data: Buffer): Buffer | undefined {
    const body = data.subarray(0, -(4 + TAG_BYTES));
    if (body.length < RTCP_HEADER) return undefined;
    const trailer = data.readUInt32BE(body.length);
    if (!timingSafeEqual(data.subarray(-TAG_BYTES), tag(this.rtcpKeys, body, trailer))) return undefined;
    const ssrc = body.readUInt32BE(4);
    const index = trailer % ENCRYPTED;
    if (!this.rtcpIndexes.claim(ssrc, index)) return undefined;
    return trailer < ENCRYPTED ? body : this.transform(this.rtcpKeys, ssrc, index, body, RTCP_HEADER);
  }

  private transform(keys: SessionKeys, ssrc: number, index: number, data: Buffer, start: number): Buffer {
    return Buffer.concat([data.subarray(0, start), applyKeystream(keys, ssrc, index, data.subarray(start))]);
  }
}
