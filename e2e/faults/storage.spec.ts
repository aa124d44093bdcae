/** A full disk, `kill -9` under writes, and backups. */
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Gateway } from '../lab/gateway.js';
import { expect, hearEachOther, test, until } from '../lab/index.js';
import { makeFolder, Program } from '../lab/program.js';
import { liveCall, runCommand, storedNames, writes } from './rig.js';

test.use({ settings: 'later' });

let names = 0;

/** Writes of every sort, side by side, until it is stopped or the gateway is gone. */
function keepWriting(gateway: Gateway) {
  const acknowledged: string[] = [];
  const end = Date.now() + 60_000;
  let stopped = false;
  const writers = writes.map(async ({ path, body }) => {
    while (!stopped && Date.now() < end) {
      const name = `written-${++names}`;
      const response = await gateway.request('POST', path, body(name)).catch(() => undefined);
      if (!response) return;
      expect(response.status).toBe(201);
      acknowledged.push(name);
      await response.body?.cancel().catch(() => undefined);
    }
  });
  return {
    acknowledged,
    reaches: (count: number) => until(`${count} writes`, () => acknowledged.length >= count),
    stop: () => ((stopped = true), Promise.all(writers)),
  };
}

test('after kill -9 under writes, the store opens with every write that was acknowledged @once', async ({
  lab,
}) => {
  const gateway = await lab.startGateway({});
  const acknowledged: string[] = [];
  for (const count of [5, 40, 90]) {
    const writing = keepWriting(gateway);
    await writing.reaches(count);
    await gateway.program.kill();
    await writing.stop();
    acknowledged.push(...writing.acknowledged);
    await gateway.start();
    expect(await storedNames(gateway)).toEqual(expect.arrayContaining(acknowledged));
  }
});

test('a backup made during a call and under writes restores to a gateway that makes calls @once @slow', async ({
  lab,
}) => {
  const gateway = await lab.startGateway({});
  const { line, phone, peer } = await liveCall(lab);
  const backups = makeFolder("owner's backups");
  const writing = keepWriting(gateway);
  await writing.reaches(20);
  const before = [...writing.acknowledged];
  const backup = await runCommand(gateway, ['backup', backups]);
  await writing.stop();
  expect(backup).toEqual({ code: 0, output: expect.stringContaining('secret.key') });
  await hearEachOther(phone, peer);
  const [file, ...litter] = readdirSync(backups).map((name) => join(backups, name));
  expect([litter, statSync(file).mode & 0o777]).toEqual([[], 0o600]);
  await gateway.api('POST', '/sites', { id: 'after-the-backup' });
  const refused = (text: string) => ({ code: 1, output: expect.stringContaining(text) });
  expect(await runCommand(gateway, ['restore', file])).toEqual(refused('another gateway is using it'));

  // The kill leaves a write-ahead log, which must not be replayed into the backup.
  await phone.hangUp();
  await peer.finished();
  await gateway.program.kill();
  expect(await runCommand(gateway, ['restore', file])).toMatchObject({ code: 0 });
  const since = lab.pbx.toGateway.fromNow();
  await gateway.start();
  const restored = await storedNames(gateway);
  expect(restored).toEqual(expect.arrayContaining([...before, line.username]));
  expect(restored).not.toContain('after-the-backup');
  await since.find('200 REGISTER');
  await expect.poll(() => gateway.status()).toMatchObject({ leases: 1 });
  const next = await lab.sipp((s) => s.answer().accept('BYE'));
  await phone.call(next.number);
  await hearEachOther(phone, next);
});

test('on a full disk calls go on, nothing is reported saved that was not, and all resumes with space @once', async ({
  lab,
  servers,
}) => {
  test.skip(!process.env.LAB_ROUTER_PID, 'This needs a mount namespace.');
  const disk = makeFolder('disk');
  const holder = new Program('unshare', [
    ...['--mount', 'sh', '-c', 'mount -t tmpfs -o size=8m small "$0" && echo mounted && exec cat', disk],
  ]);
  lab.defer(() => holder.kill());
  await holder.ready(() => holder.stdout);
  const outside = `/proc/${holder.child.pid}/root${disk}`;
  const enter = ['nsenter', '--target', `${holder.child.pid}`, '--mount'];
  const gateway = (lab.gateway = await servers.ownGateway({ RINGDOWN_DATA_DIR: `${disk}/data` }));
  const plain = [...enter, ...gateway.command];
  // The log is on that disk too.
  gateway.command = [...enter, 'sh', '-c', 'exec "$@" 2>>"$0/log"', disk, ...gateway.command];
  const log = () => readFileSync(`${outside}/log`, 'utf8');
  lab.report('gateway', log);
  lab.defer(() => gateway.program.kill());
  await (await gateway.start()).prepare();
  const { phone, peer } = await liveCall(lab);

  expect(() => writeFileSync(`${outside}/filler`, Buffer.alloc(8 * 2 ** 20))).toThrow('ENOSPC');
  const [saved, refused]: string[][] = [[], []];
  // The write-ahead log has room of its own for the first few, and the log file for some lines.
  for (let round = 0; refused.length < 60 && round < 400; round++) {
    for (const { path, body } of writes) {
      const name = `written-${++names}`;
      const response = await gateway.request('POST', path, body(name));
      const text = await response.text();
      if (!response.ok)
        expect([response.status, text]).toEqual([507, expect.stringContaining('disk is full')]);
      (response.ok ? saved : refused).push(name);
    }
  }
  expect(refused.length).toBeGreaterThanOrEqual(60);
  const backup = new Program(plain[0], [...plain.slice(1), 'backup', disk, '--data-dir', `${disk}/data`]);
  expect([await backup.exited, backup.output]).toEqual([1, expect.stringMatching(/No backup.*full/)]);
  expect(readdirSync(outside).sort()).toEqual(['data', 'filler', 'log']);

  await hearEachOther(phone, peer);
  await phone.hangUp();
  await peer.finished();
  const next = await lab.sipp((s) => s.answer().accept('BYE'));
  await phone.call(next.number);
  await hearEachOther(phone, next);

  rmSync(`${outside}/filler`);
  const logged = log().length;
  saved.push((await gateway.api('POST', '/sites', { id: 'with-space-again' })).id);
  await phone.hangUp();
  await until('the log to go on', () => log().slice(logged).includes('A call ended'));
  const states = async () => (await gateway.calls()).map(({ state }) => state);
  await expect.poll(states).toEqual(['completed', 'completed']);
  await gateway.program.kill();
  await gateway.start();
  const stored = (await storedNames(gateway)).filter((name) => /^(written|with)-/.test(name));
  expect(stored.sort()).toEqual(saved.sort());
});
