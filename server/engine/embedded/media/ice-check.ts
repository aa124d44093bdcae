/** Just enough STUN (RFC 8489) to change the tie-breaker of an ICE check (RFC 8445 §7.1.3). */
import { createHmac, timingSafeEqual } from 'node:crypto';
import { crc32 } from 'node:zlib';

const HEADER = 20;
const BINDING_REQUEST = 0x0001;
const MAGIC_COOKIE = 0x2112a442;
const USERNAME = 0x0006;
const MESSAGE_INTEGRITY = 0x0008;
const FINGERPRINT = 0x8028;
const ICE_CONTROLLING = 0x802a;

interface Attribute {
  /** Where its type is. */
  at: number;
  /** A view of the message. */
  value: Buffer;
}

function attributesOf(data: Buffer): Map<number, Attribute> {
  const attributes = new Map<number, Attribute>();
  for (let at = HEADER; at + 4 <= data.length;) {
    const length = data.readUInt16BE(at + 2);
    attributes.set(data.readUInt16BE(at), { at, value: data.subarray(at + 4, at + 4 + length) });
    at += 4 + ((length + 3) & ~3);
  }
  return attributes;
}

/** Covers what comes before the attribute, with the length that the message would have if it ended there (§14.5). */
function integrityOf(data: Buffer, at: number, password: string): Buffer {
  const covered = Buffer.from(data.subarray(0, at));
  covered.writeUInt16BE((at + 24 - HEADER) & 0xffff, 2);
  return createHmac('sha1', password).update(covered).digest();
}

/**
 * If `check` is an authentic check whose tie-breaker is 0, gives a copy with a tie-breaker of 1,
 * and our ICE user name in it.
 */
export function mendCheck(
  check: Buffer,
  passwordOf: (ufrag: string) => string | undefined,
): { data: Buffer; ufrag: string } | undefined {
  if (check.length < HEADER || check.readUInt16BE(0) !== BINDING_REQUEST) return undefined;
  if (check.readUInt32BE(4) !== MAGIC_COOKIE) return undefined;
  const data = Buffer.from(check);
  const attributes = attributesOf(data);
  const tieBreaker = attributes.get(ICE_CONTROLLING)?.value;
  const integrity = attributes.get(MESSAGE_INTEGRITY);
  const fingerprint = attributes.get(FINGERPRINT);
  if (tieBreaker?.length !== 8 || tieBreaker.some(Boolean)) return undefined;
  if (integrity?.value.length !== 20 || fingerprint?.value.length !== 4) return undefined;
  const ufrag = attributes.get(USERNAME)?.value.toString().split(':')[0] ?? '';
  const password = passwordOf(ufrag);
  if (!password || !timingSafeEqual(integrity.value, integrityOf(data, integrity.at, password)))
    return undefined;

  tieBreaker[7] = 1;
  integrityOf(data, integrity.at, password).copy(integrity.value);
  fingerprint.value.writeUInt32BE((crc32(data.subarray(0, fingerprint.at)) ^ 0x5354554e) >>> 0);
  return { data, ufrag };
}
