import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { type Address, bindUdp } from '../../../util/network.js';
import { Detour } from './detour.js';
import { mendCheck } from './ice-check.js';

function check(tieBreaker: number, password = 'secret') {
  const start =
    '0001 0000 2112a442 0102030405060708090a0b0c 0006 0006 6f7572733a62 0000 802a 0008 00000000000000';
  let data = Buffer.from([...Buffer.from(start.replaceAll(' ', ''), 'hex'), tieBreaker]);
  data.writeUInt16BE(data.length + 4, 2);
  data = Buffer.from([...data, 0, 8, 0, 20, ...createHmac('sha1', password).update(data).digest()]);
  data.writeUInt16BE(data.length - 12, 2);
  const fingerprint = Buffer.from('8028000400000000', 'hex');
  fingerprint.writeInt32BE(crc32(data) ^ 0x5354554e, 4);
  return Buffer.concat([data, fingerprint]);
}

const mend = (data: Buffer) => mendCheck(data, (ufrag) => (ufrag === 'ours' ? 'secret' : undefined));

test('only an authentic check with a tie-breaker of 0 is mended', () => {
  expect(mend(check(0))).toEqual({ data: check(1), ufrag: 'ours' });
  expect([mend(check(7)), mend(check(0, 'guess'))]).toEqual([undefined, undefined]);
  for (let at = 0; at < check(0).length; at++) {
    const damaged = check(0);
    damaged[at]! ^= 0x10;
    expect(mend(check(0).subarray(0, at))).toBeUndefined();
    // The length and the fingerprint are outside the integrity.
    if (at > 3 && at < damaged.length - 8) expect(mend(damaged)).toBeUndefined();
  }
});

test('the sender of such a check, and nobody else, is carried to the library and back', async () => {
  const library = await bindUdp('127.0.0.1', 0);
  library.on('message', (data, from) => library.send(data, from.port, from.address));
  let deliver!: (data: Buffer, from: Address) => void;
  const replies: [Buffer, Address][] = [];
  const port = {
    listen: (handler: typeof deliver) => (deliver = handler),
    send: (data: Buffer, to: Address) => replies.push([data, to]),
  };
  const detour = new Detour(
    { number: 2, rtp: port, rtcp: port, close: () => undefined },
    library.address().port,
  );
  const [relay, stranger] = [1, 2].map((port) => ({ address: '10.0.0.1', port })) as [Address, Address];
  const audio = Buffer.from('audio');

  detour.admit('ours', 'secret');
  for (const data of [check(0, 'guess'), check(7), audio]) deliver(data, stranger);
  for (const data of [check(0), audio]) deliver(data, relay);
  await expect.poll(() => replies).toEqual([check(1), audio].map((data) => [data, relay]));

  detour.forget('ours');
  deliver(check(0), relay);
  library.send('last', library.address().port, '127.0.0.1');
  expect(String((await once(library, 'message'))[0])).toBe('last');
  library.close();
});
