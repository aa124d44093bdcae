import { randomBytes } from 'node:crypto';
import type { BrowserContext } from '@playwright/test';
import { pino } from 'pino';
import { Robot } from '../../server/audio/robot.js';
import { Srtp } from '../../server/audio/srtp.js';
import { startMedia } from '../../server/engine/embedded/media/media-server.js';
import type { Codec, MediaServer, MediaSession, RtpStream } from '../../server/engine/media-server.js';
import { systemClock as clock } from '../../server/util/clock.js';
import type { Log } from '../../server/util/log.js';
import { toneDispenser } from '../lab/ear.js';
import { expect, test as labTest, takePorts, until } from '../lab/index.js';
import { Phone } from '../lab/phone.js';
import { payloadTypes, Peer } from '../rtp/peer.js';

interface Subject {
  media: MediaServer;
  endpoints(): number;
  close(): Promise<void>;
}

async function embedded(log: Log): Promise<Subject> {
  const first = takePorts(24);
  const ports = { sipPort: 0, mediaPort: first, rtpPorts: { first: first + 2, last: first + 23 } };
  const media = await startMedia({ clock, log, sipHost: '0.0.0.0', mediaProcesses: 1, ...ports });
  return { media, endpoints: () => media.endpoints, close: () => media.close() };
}

async function freeswitch(log: Log, env: Record<string, string>): Promise<Subject> {
  const { startFreeSwitch } = await import('../../server/engine/freeswitch/index.js');
  const socket = (text: string) => {
    const url = new URL(text);
    return { host: url.hostname, port: Number(url.port), secret: decodeURIComponent(url.password) };
  };
  const engine = await startFreeSwitch({
    clock,
    log,
    drachtio: socket(env.RINGDOWN_DRACHTIO_URL),
    freeswitches: env.RINGDOWN_FREESWITCH_URLS.split(',').map(socket),
    gatewayAddress: '127.0.0.1',
  });
  await until(
    () => `the engine: ${engine.missing()}`,
    () => engine.missing().length === 0,
  );
  return { media: engine.media, endpoints: () => engine.usage().endpoints, close: () => engine.close() };
}

/** What a negotiation with `peer` would settle. */
export function streamOf(peer: Peer, changes: Partial<RtpStream> = {}): RtpStream {
  const { address, port, codec, packetMs, dtmfType } = peer;
  return {
    remote: { address, port },
    remoteRtcp: { address, port: port + 1 },
    signallingAddress: address,
    codec,
    payloadTypes: { send: payloadTypes[codec], receive: payloadTypes[codec] },
    dtmf: { send: dtmfType, receive: dtmfType, clockRate: 8000 },
    packetMs,
    send: true,
    srtpKey: peer.srtp?.outgoing.key,
    ...changes,
  };
}

type PeerSettings = Partial<Pick<Peer, 'codec' | 'packetMs' | 'dtmfType' | 'address'>>;

/** One session on the engine under test, and the parties to put on it. */
export class Rig {
  readonly nextTone = toneDispenser();
  private readonly parties: { close(): unknown }[] = [];

  constructor(
    readonly session: MediaSession,
    private readonly context?: () => Promise<BrowserContext>,
  ) {}

  /** A peer with no endpoint, which sends nothing yet. */
  peer({ address, ...settings }: PeerSettings = {}) {
    const peer = Object.assign(new Peer(this.nextTone(), address), settings);
    this.parties.push(peer);
    return peer;
  }

  /** A peer that plays to an endpoint of its own. */
  async rtp({ srtp = false, ...settings }: PeerSettings & { srtp?: boolean } = {}) {
    const peer = this.peer(settings);
    const endpoint = await this.session.createRtp({ peer: peer.address, srtp });
    const srtpKey = srtp ? randomBytes(30).toString('base64') : undefined;
    await endpoint.configure(streamOf(peer, { srtpKey }), 'answerer');
    if (srtpKey) peer.srtp = { outgoing: new Srtp(srtpKey), incoming: new Srtp(endpoint.local.srtpKey!) };
    const digits: string[] = [];
    endpoint.on('dtmf', (digit) => digits.push(digit));
    peer.play(endpoint.local);
    return { peer, endpoint, digits };
  }

  /** Two such peers, bridged. */
  async pair(first?: Parameters<Rig['rtp']>[0], second?: Parameters<Rig['rtp']>[0]) {
    const [a, b] = [await this.rtp(first), await this.rtp(second)];
    await this.session.bridge(a.endpoint, b.endpoint);
    return [a, b];
  }

  async robot() {
    const robot = await Robot.open(this.session, { address: '127.0.0.1', clock });
    this.parties.push(robot);
    return robot;
  }

  /** A bare page with a peer connection, `window.connection`, and its offer, which has no candidates. */
  async offer() {
    const page = await (await this.context!()).newPage();
    const ear = await Phone.on(page, this.nextTone());
    await page.route('**', (route) =>
      route.fulfill({ contentType: 'text/html', body: '<audio autoplay></audio>' }),
    );
    await page.goto('http://localhost/');
    const offer = await page.evaluate(async () => {
      const connection = (window.connection = new RTCPeerConnection());
      const microphone = await navigator.mediaDevices.getUserMedia({ audio: true });
      connection.addTrack(microphone.getAudioTracks()[0], microphone);
      connection.ontrack = ({ track }) =>
        (document.querySelector('audio')!.srcObject = new MediaStream([track]));
      const description = await connection.createOffer();
      await connection.setLocalDescription(description);
      return description.sdp!;
    });
    const accept = (sdp: string) =>
      page.evaluate((sdp) => window.connection.setRemoteDescription({ type: 'answer', sdp }), sdp);
    return { page, ear, offer, accept };
  }

  /** A browser that is connected to an endpoint of its own. */
  async browser(codec: Codec = 'PCMU') {
    const { offer, accept, ...tab } = await this.offer();
    const endpoint = await this.session.createWebRtc(offer, codec);
    await accept(endpoint.answer);
    expect(await endpoint.connected).toBe(true);
    return { ...tab, endpoint };
  }

  async close() {
    await Promise.all(this.parties.map((party) => party.close()));
    await this.session.close();
  }
}

/** The engine's MediaServer, driven directly, with no gateway above it. */
export const test = labTest.extend<{ rig: Rig }>({
  rig: async ({ servers }, use, info) => {
    const lines: string[] = [];
    const log = pino({ level: 'debug' }, { write: (line) => lines.push(line) });
    const subject = await (servers.freeswitch ? freeswitch(log, servers.freeswitch.env) : embedded(log));
    let context: BrowserContext | undefined;
    try {
      const rig = new Rig(
        await subject.media.openSession(),
        async () => (context ??= await (await servers.browser('light')).newContext()),
      );
      await use(rig);
      await rig.close();
      await expect.poll(() => subject.endpoints(), 'no endpoint is left').toBe(0);
    } finally {
      if (info.status !== info.expectedStatus) await info.attach('engine', { body: lines.join('') });
      await context?.close();
      await subject.close();
    }
  },
});
