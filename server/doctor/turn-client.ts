/** Just enough of STUN (RFC 8489) and TURN (RFC 8656) to ask for a relay and give it back. */
import { createHash, createHmac, randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import type { Hop } from '../engine/sip-stack.js';
import { patienceMs } from './finding.js';

const methods = { allocate: 0x003, refresh: 0x004 };
const types = {
  username: 0x6,
  integrity: 0x8,
  error: 0x9,
  lifetime: 0xd,
  realm: 0x14,
  nonce: 0x15,
  transport: 0x19,
};
const magicCookie = 0x2112a442;
const headerBytes = 20;
const integrityBytes = 24;
const resendMs = 500;

type Attributes = Map<number, Buffer>;

function encodeAttribute([type, value]: [number, Buffer]): Buffer {
  const field = Buffer.alloc(4 + 4 * Math.ceil(value.length / 4));
  field.writeUInt16BE(type, 0);
  field.writeUInt16BE(value.length, 2);
  value.copy(field, 4);
  return field;
}

function encode(method: number, attributes: [number, Buffer][], key?: Buffer): Buffer {
  const message = Buffer.concat([Buffer.alloc(8), randomBytes(12), ...attributes.map(encodeAttribute)]);
  message.writeUInt16BE(method, 0);
  // RFC 8489 §14.5: the length that is signed already counts the signature.
  message.writeUInt16BE(message.length - headerBytes + (key ? integrityBytes : 0), 2);
  message.writeUInt32BE(magicCookie, 4);
  if (!key) return message;
  return Buffer.concat([
    message,
    encodeAttribute([types.integrity, createHmac('sha1', key).update(message).digest()]),
  ]);
}

/** The attributes of the response to `request`, once all of it is among the bytes. */
function findResponse(received: Buffer, request: Buffer): Attributes | undefined {
  const start = received.indexOf(request.subarray(4, headerBytes)) - 4;
  const end = start < 0 ? Infinity : start + headerBytes + received.readUInt16BE(start + 2);
  if (end > received.length) return undefined;
  const attributes: Attributes = new Map();
  for (let at = start + headerBytes; at + 4 <= end;) {
    const length = received.readUInt16BE(at + 2);
    attributes.set(received.readUInt16BE(at), received.subarray(at + 4, at + 4 + length));
    at += 4 + 4 * Math.ceil(length / 4);
  }
  return attributes;
}

function statusOf(response: Attributes): number {
  const error = response.get(types.error);
  return error ? ((error[2] ?? 0) & 7) * 100 + (error[3] ?? 0) : 200;
}

function open({ transport, address: host, port, serverName }: Hop) {
  if (transport === 'udp') {
    const socket = createSocket(net.isIPv6(host) ? 'udp6' : 'udp4');
    const send = (data: Buffer): void => socket.send(data, port, host);
    return { socket, event: 'message', send, close: () => socket.close() };
  }
  const servername = net.isIP(serverName) ? undefined : serverName;
  const socket = transport === 'tcp' ? net.connect(port, host) : tls.connect({ host, port, servername });
  return { socket, event: 'data', send: (data: Buffer) => socket.write(data), close: () => socket.destroy() };
}

/** 200 if the server granted a relay, or else its error code. Rejects if it does not answer. */
export async function tryRelay(hop: Hop, username: string, password: string): Promise<number> {
  const { socket, event, send, close } = open(hop);
  const signal = AbortSignal.timeout(patienceMs);
  let received = Buffer.alloc(0);
  const source: NodeJS.EventEmitter = socket;
  source.on(event, (data: Buffer) => (received = Buffer.concat([received, data]).subarray(-65_536)));
  source.on('error', () => undefined);

  const ask = async (request: Buffer): Promise<Attributes> => {
    send(request);
    const resend = hop.transport === 'udp' ? setInterval(send, resendMs, request) : undefined;
    try {
      for (;;) {
        await once(source, event, { signal });
        const response = findResponse(received, request);
        if (response) return response;
      }
    } finally {
      clearInterval(resend);
    }
  };

  try {
    const udpRelay: [number, Buffer] = [types.transport, Buffer.of(17, 0, 0, 0)];
    const challenge = await ask(encode(methods.allocate, [udpRelay]));
    const [realm, nonce] = [challenge.get(types.realm), challenge.get(types.nonce)];
    if (!realm || !nonce) return statusOf(challenge);
    const key = createHash('md5').update(`${username}:${realm.toString()}:${password}`).digest();
    const proof: [number, Buffer][] = [
      [types.username, Buffer.from(username)],
      [types.realm, realm],
      [types.nonce, nonce],
    ];
    const status = statusOf(await ask(encode(methods.allocate, [udpRelay, ...proof], key)));
    if (status === 200)
      await ask(encode(methods.refresh, [[types.lifetime, Buffer.alloc(4)], ...proof], key));
    return status;
  } finally {
    close();
  }
}
