import { EventEmitter } from 'node:events';
import { expect, test } from 'vitest';
import { decodeG711, encodeG711 } from '../audio/g711.js';
import { writeWav } from '../audio/wav.js';
import { forgetOld } from '../reporting/retention.js';
import { chunkBytes } from '../store/recordings.js';
import { onBothDatabases } from '../store/testing/databases.js';
import { FakeClock, quietLog } from '../testing/fakes.js';
import { asWav } from './playback.js';
import { Recordings } from './recordings.js';
import { Tape } from './tape.js';

const sound = Int16Array.from({ length: 160 }, (_, i) => 5000 * Math.sin(i));
const quiet = new Int16Array(160);

function leavingMessage({ failures = 0, maxSeconds = 20 } = {}) {
  const clock = new FakeClock();
  const [events, hangUp] = [new EventEmitter(), new AbortController()];
  const on = (name: string) => (listener: (value: never) => void) => {
    events.on(name, listener as () => void);
    return () => events.removeAllListeners(name);
  };
  const chunks: Buffer[] = [];
  const append = async (_: unknown, part: number, data: Buffer) => {
    if (failures-- > 0) throw new Error('The database is away.');
    chunks[part] = data;
    return true;
  };
  const voice = { speak: async () => quiet, unspeakable: () => [] };
  const recordings = new Recordings({
    store: { append },
    history: { open: new Map() },
    changes: { mark() {} },
    voice,
    clock,
    log: quietLog,
  });
  const began = clock.now();
  const caller = { onAudio: on('audio'), onKey: on('key'), signal: hangUp.signal };
  const tookSeconds = recordings
    .takeMessage(caller, { from: '100', maxSeconds })
    .then(() => (clock.now() - began) / 1000);
  const send = async (seconds: number, pcm: Int16Array) => {
    for (let packet = 0; packet < seconds * 50; packet++) {
      await clock.advance(20);
      events.emit('audio', pcm);
    }
  };
  return { clock, events, hangUp, send, tookSeconds, keptSeconds: () => Buffer.concat(chunks).length / 8000 };
}

test('a message ends after a silence, which is not kept', async () => {
  const { clock, send, tookSeconds, keptSeconds } = leavingMessage();
  await send(7, sound);
  await send(6, quiet);
  expect([await tookSeconds, keptSeconds(), clock.pending]).toEqual([12, 7.5, 0]);
});

test('a message ends at its limit, and is stored as it comes', async () => {
  const { send, tookSeconds, keptSeconds } = leavingMessage({ maxSeconds: 10 });
  await send(9, sound);
  expect(keptSeconds()).toBe(8);
  await send(2, sound);
  expect(await tookSeconds).toBe(10);
  expect(keptSeconds()).toBeCloseTo(10, 1);
});

test('a click and a hang-up are no message', async () => {
  const { hangUp, send, tookSeconds, keptSeconds } = leavingMessage();
  await send(0.1, sound);
  hangUp.abort();
  expect([await tookSeconds, keptSeconds()]).toEqual([0.1, 0]);
});

test('only # ends a message, and it outlasts a database that is away', async () => {
  const { clock, events, send, keptSeconds } = leavingMessage({ failures: 5 });
  for (const key of '5#5') {
    await send(1, sound);
    events.emit('key', key);
  }
  await clock.advance(10_000);
  expect(keptSeconds()).toBe(2);
});

test('a tape keeps channels in step through a gap, leaves out a hold, and ignores a flood', async () => {
  const clock = new FakeClock();
  const tape = new Tape(2, clock);
  await clock.advance(1020);
  tape.write(1, sound);
  await clock.advance(60_000);
  tape.resume();
  tape.write(0, sound);
  const samples = decodeG711('PCMU', Buffer.concat(tape.take(tape.end, true)));
  const startOf = (channel: number) => samples.filter((_, i) => i % 2 === channel).findIndex(Boolean) - 1;
  expect([startOf(1), startOf(0), tape.end]).toEqual([8000, 8160, 8320]);
  for (let packet = 0; packet < 1000; packet++) tape.write(0, sound);
  expect(tape.end).toBeLessThan(5 * 8000);
});

onBothDatabases((newStore) => {
  test('a recording reads as a WAV from any byte, and goes when it is deleted or old', async () => {
    const store = await newStore();
    const { recordings } = store;
    const audio = Buffer.from(
      encodeG711(
        'PCMU',
        Int16Array.from({ length: chunkBytes + 4000 }, (_, i) => 37 * i),
      ),
    );
    const facts = (id: string, days: number) => ({
      id,
      kind: 'message' as const,
      from: '100',
      startedAt: new Date(Date.now() - days * 86_400_000).toISOString(),
    });
    for (const recording of [facts('old', 91), facts('new', 89), facts('deleted', 0)]) {
      // The first is sent twice, as after an answer that was lost.
      for (const part of [0, 0, 1])
        await recordings.append(recording, part, audio.subarray(part * chunkBytes, (part + 1) * chunkBytes));
    }
    await recordings.remove('deleted');
    expect(await recordings.append(facts('deleted', 0), 2, audio)).toBe(false);
    await forgetOld(store, Date.now());
    const { items } = await recordings.page({ limit: 9, kind: 'message' });
    expect(items).toMatchObject([{ id: 'new', seconds: 8.5 }]);
    expect(await store.db.selectFrom('recording_chunks').select('part').execute()).toHaveLength(2);

    const [wav, whole] = [asWav(items[0]!, recordings), writeWav(decodeG711('PCMU', audio))];
    expect(wav.bytes).toBe(whole.length);
    for (const [start, end] of [
      [0, wav.bytes],
      [3, 20],
      [43, 45],
      [128_043, 128_045],
      [128_045, wav.bytes - 1],
    ] as const) {
      const parts = [];
      for await (const part of wav.read(start, end)) parts.push(part);
      expect(Buffer.concat(parts).equals(whole.subarray(start, end)), `${start} to ${end}`).toBe(true);
    }
  });
});
