/** The embedded engine's media processes and their ports. */
import { pino } from 'pino';
import { type EmbeddedMedia, startMedia } from '../../server/engine/embedded/media/media-server.js';
import type { EmbeddedOptions } from '../../server/engine/engine.js';
import { systemClock } from '../../server/util/clock.js';
import { FakeClock } from '../../server/testing/fakes.js';
import { SettingError } from '../../server/util/errors.js';
import { bindUdp } from '../../server/util/network.js';
import { Rig } from '../contract/media-rig.js';
import { expect, hearEachOther, labAddress, takePorts, test, until } from '../lab/index.js';
import { deadOffer, Visitor } from '../lab/visitor.js';

test.skip(({ engine }) => engine !== 'embedded', 'FreeSWITCH has no media processes');

let cleanUps: (() => unknown)[] = [];
test.afterEach(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
  cleanUps = [];
});

function newPorts() {
  const first = takePorts(24);
  return {
    sipHost: '0.0.0.0',
    sipPort: 0,
    mediaPort: first,
    rtpPorts: { first: first + 2, last: first + 23 },
  };
}

async function start(changes: Partial<EmbeddedOptions>, cores?: number) {
  /** By WebRTC port. */
  const pids = new Map<number, number>();
  const lines: string[] = [];
  const write = (line: string) => {
    lines.push(line);
    const { port, mediaPid } = JSON.parse(line);
    if (mediaPid) pids.set(port, mediaPid);
  };
  const log = pino({ level: 'debug' }, { write });
  const media = await startMedia(
    { clock: systemClock, log, mediaProcesses: 1, ...newPorts(), ...changes },
    cores,
  );
  cleanUps.push(() => media.close());
  return { media, pids, lines };
}

async function openRig(media: EmbeddedMedia) {
  const rig = new Rig(await media.openSession());
  cleanUps.push(() => rig.close());
  return rig;
}

async function occupy(port: number) {
  const socket = await bindUdp('0.0.0.0', port);
  let open = true;
  const release = () => open && ((open = false), socket.close());
  cleanUps.push(release);
  return release;
}

const isFree = (port: number) =>
  bindUdp('0.0.0.0', port).then(
    (socket) => Boolean(socket.close()),
    () => false,
  );

async function portOf({ session }: Rig) {
  const { answer } = await session.createWebRtc(deadOffer.sdp, 'PCMU');
  return Number(/ (\d+) typ host/.exec(answer)![1]);
}

test('a busy port stops the start with one line that names the setting, and leaves no process', async () => {
  const ports = newPorts();
  await occupy(ports.mediaPort + 1);
  const error = await start({ ...ports, mediaProcesses: 2 }).catch((error) => error);
  expect(error).toBeInstanceOf(SettingError);
  expect(error.message).toMatch(
    new RegExp(`^RINGDOWN_MEDIA_PORT: UDP port ${ports.mediaPort + 1} is in use.*$`),
  );
  expect(await isFree(ports.mediaPort)).toBe(true);
});

test('calls go to the idlest process, and its death ends only its own', async () => {
  const { media, pids } = await start({ mediaProcesses: 2 });
  const [doomed, spared] = [await openRig(media), await openRig(media)];
  const port = await portOf(doomed);
  expect(await portOf(spared)).toBe(port + 1);
  const [[a, b], [c, d]] = [await doomed.pair(), await spared.pair()];
  const waiting = await doomed.session.createWebRtc(deadOffer.sdp, 'PCMU');
  await hearEachOther(a.peer, b.peer);

  const pid = pids.get(port)!;
  process.kill(pid, 'SIGKILL');
  await doomed.session.lost;
  expect([await waiting.connected, media.missing(), media.endpoints]).toEqual([false, [], 3]);
  await a.endpoint.sendDtmf('1');
  await expect(doomed.rtp()).rejects.toThrow('closed');
  await hearEachOther(c.peer, d.peer);

  await until('a new process', () => pids.get(port) !== pid);
  const next = await openRig(media);
  expect(await portOf(next)).toBe(port);
  const [e, f] = await next.pair();
  await hearEachOther(e.peer, f.peer);
});

test('processes come as the calls need them, up to the cores, and go again', async () => {
  const clock = new FakeClock();
  const ports = newPorts();
  const { media, pids } = await start({ ...ports, mediaProcesses: undefined, clock }, 2);
  const fill = (count: number) => Promise.all(Array.from({ length: count }, () => media.openSession()));
  const sessions = await fill(250);
  expect(pids.size).toBe(1);
  sessions.push(...(await fill(1)));
  await until('a second process', () => pids.size === 2);

  const rig = new Rig(await media.openSession());
  expect(await portOf(rig)).toBe(ports.mediaPort + 1);
  const [a, b] = await rig.pair();
  sessions.push(...(await fill(600)));
  await Promise.all(sessions.map((session) => session.close()));
  await clock.advance(300_000);
  await hearEachOther(a.peer, b.peer);
  expect(pids.size).toBe(2);

  await rig.close();
  await clock.advance(120_000);
  await until('the second process to stop', () => isFree(ports.mediaPort + 1));
  expect(await portOf(await openRig(media))).toBe(ports.mediaPort);
});

test('a further port that no browser reaches gets three of them, and is then left alone', async () => {
  const clock = new FakeClock();
  const ports = newPorts();
  const { media, pids, lines } = await start({ ...ports, mediaProcesses: undefined, clock }, 4);
  await Promise.all(Array.from({ length: 251 }, () => media.openSession()));
  await until('a second process', () => pids.size === 2);
  async function tryBrowser() {
    const rig = new Rig(await media.openSession());
    const port = await portOf(rig);
    await rig.close();
    return port - ports.mediaPort;
  }
  for (const expected of [1, 1, 1, 0, 0]) expect(await tryBrowser()).toBe(expected);

  await clock.advance(120_000);
  expect(lines.join()).toContain(`No browser reached UDP port ${ports.mediaPort + 1}`);
  await until('the second process to stop', () => isFree(ports.mediaPort + 1));
  const [a, b] = await (await openRig(media)).pair();
  await hearEachOther(a.peer, b.peer);
  expect([pids.size, await tryBrowser(), await isFree(ports.mediaPort + 1)]).toEqual([2, 0, true]);
});

test('while no process can start, the engine says why, and keeps trying', async () => {
  const { media, pids } = await start({});
  const [[port, pid]] = pids;
  const { session } = await openRig(media);
  process.kill(pid, 'SIGKILL');
  await session.lost;
  const release = await occupy(port);
  await until('the reason', () => /RINGDOWN_MEDIA_PORT.*in use/.test(media.missing().join()));
  await expect(media.openSession()).rejects.toThrow(`port ${port} is down`);
  release();
  await until('a new process', () => media.missing().length === 0);
  expect(await portOf(await openRig(media))).toBe(port);
});

test("a media process outlives the terminal's signals, but not its gateway", async ({ servers }) => {
  const gateway = await servers.ownGateway({ RINGDOWN_DEMO: 'on' });
  cleanUps.push(() => gateway.program.kill());
  await gateway.start();
  const mediaPids = () => [...gateway.log.matchAll(/"mediaPid":(\d+)/g)].map(([, pid]) => Number(pid));
  const pid = await until('the media process to be logged', () => mediaPids()[0]);
  for (const signal of ['SIGINT', 'SIGTERM']) process.kill(pid, signal);

  const visitor = await new Visitor(gateway.url, {}).open();
  await visitor.leased();
  visitor.send({ type: 'audio-test', offer: deadOffer });
  await visitor.next('media-answer');
  expect(new Set(mediaPids())).toEqual(new Set([pid]));
  const port = Number(gateway.env.RINGDOWN_MEDIA_PORT);
  expect(await isFree(port)).toBe(false);
  gateway.program.child.kill('SIGKILL');
  await until('the media process to go', () => isFree(port));
});

test('busy RTP ports are skipped, a full range names its setting, and closing frees a port', async () => {
  const first = takePorts(8);
  await Promise.all([first + 2, first + 5].map(occupy));
  const { media } = await start({ rtpPorts: { first: first + 1, last: first + 7 } });
  const { session } = await openRig(media);
  const create = () => session.createRtp({ peer: '127.0.0.1', srtp: false });
  const endpoint = await create();
  expect(endpoint.local).toEqual({ address: '127.0.0.1', port: first + 6 });
  await expect(create()).rejects.toThrow(/^RINGDOWN_RTP_PORTS: /);
  await endpoint.close();
  expect([(await create()).local.port, await isFree(first + 4), media.endpoints]).toEqual([
    first + 6,
    true,
    1,
  ]);
});

test('behind 1:1 NAT a browser and a distant PBX are told the public address, and a PBX on the LAN is not', async () => {
  const publicIp = '203.0.113.7';
  const { media } = await start({ publicIp, sipHost: labAddress });
  const { session } = await openRig(media);
  const { answer } = await session.createWebRtc(deadOffer.sdp, 'PCMU');
  const candidates = [...answer.matchAll(/(\S+) \d+ typ host/g)].map(([, address]) => address);
  expect(candidates).toEqual(expect.arrayContaining([labAddress, publicIp]));
  expect(candidates).not.toContain('127.0.0.1');
  // Neither endpoint is configured, so nothing is sent.
  const told = async (peer: string) => (await session.createRtp({ peer, srtp: false })).local.address;
  expect([await told('198.51.100.1'), await told('10.77.0.9')]).toEqual([publicIp, labAddress]);
});
