/** Real calls: SIPp parties ring a menu through Kamailio, say digits, and time what comes back. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Lab } from '../../e2e/lab/lab.js';
import { takePorts } from '../../e2e/lab/ports.js';
import { Servers, type Engine } from '../../e2e/lab/servers.js';
import type { Sipp } from '../../e2e/lab/sipp.js';
import { talker, type Talker } from '../../e2e/lab/speech.js';
import { until } from '../../e2e/lab/wait.js';
import { decodeG711 } from '../../server/audio/g711.js';
import { levelOf } from '../../server/audio/pcm.js';
import { digits, type Sample } from './corpus.js';

/** A usual jitter buffer has run dry by then. */
export const gapMs = 60;
const audibleDb = -45;
/** Longer than any pause within the prompts. */
const quietMs = 900;

export interface Scene {
  callers: number;
  rounds: number;
  /** Each round, all words end in the same instant. Otherwise each caller keeps their own pace. */
  together?: boolean;
}

export interface Timings {
  delaysMs: number[];
  words: number;
  right: number;
  packets: number;
  lost: number;
  intervalsMs: number[];
}

/** The end of the last 10 ms that is within 30 dB of the loudest. */
function endOfWordMs(pcm: Int16Array): number {
  const levels = Array.from({ length: Math.floor(pcm.length / 80) }, (_, i) =>
    levelOf(pcm.subarray(80 * i, 80 * i + 80)),
  );
  const peak = Math.max(...levels);
  return 10 * (levels.findLastIndex((level) => level > peak - 30) + 1);
}

class Caller {
  private readonly audibleAt: number[] = [];
  private last?: { at: number; sequence: number };
  timings?: Timings;
  said: string[] = [];

  constructor(
    readonly party: Sipp,
    private readonly voice: Talker,
  ) {
    // The lab would keep every sample, and its garbage collection would show as gaps.
    party.rtp['socket'].removeAllListeners('message');
    party.rtp['socket'].on('message', (packet: Buffer) => this.receive(packet));
  }

  quiet(): Promise<unknown> {
    return until(
      'the prompts to end',
      () => performance.now() - (this.audibleAt.at(-1) ?? Infinity) > quietMs,
      60_000,
    );
  }

  /** The word ends `inMs` from now. */
  async say({ pcm, word }: Sample, inMs: number): Promise<void> {
    const lengthMs = endOfWordMs(pcm);
    await sleep(Math.max(0, inMs - lengthMs));
    const endsAt = performance.now() + lengthMs;
    this.said.push(word!);
    await this.voice.say(pcm);
    const promptAt = await until('the next prompt', () => this.audibleAt.find((at) => at > endsAt));
    this.timings!.delaysMs.push(promptAt - endsAt);
    await this.quiet();
  }

  private receive(packet: Buffer): void {
    if ((packet[1] & 127) !== 0) return;
    const { last, timings } = this;
    const now = (this.last = { at: performance.now(), sequence: packet.readUInt16BE(2) });
    if (levelOf(decodeG711('PCMU', packet.subarray(12))) > audibleDb) this.audibleAt.push(now.at);
    if (!last || !timings) return;
    timings.packets++;
    timings.lost += (now.sequence - last.sequence - 1) & 0xffff;
    timings.intervalsMs.push(now.at - last.at);
  }
}

const menu = {
  name: 'Digits',
  silenceSeconds: 60,
  limits: { callsAtOnce: 100 },
  root: {
    name: 'Digits',
    message: 'Say a digit.',
    children: digits.map((word) => ({
      name: word,
      words: [word],
      message: `You said ${word}.`,
      action: { type: 'back' },
    })),
  },
};

async function play(lab: Lab, number: string, scene: Scene, samples: Sample[]): Promise<Timings> {
  const timings: Timings = { delaysMs: [], words: 0, right: 0, packets: 0, lost: 0, intervalsMs: [] };
  const callers: Caller[] = [];
  while (callers.length < scene.callers) {
    const party = await lab.sipp((script) => script.call(number).pause().ask('BYE'), { tone: 0 });
    callers.push(new Caller(party, await talker(party)));
  }
  await Promise.all(callers.map((caller) => caller.quiet()));
  for (const caller of callers) caller.timings = timings;
  // A step that shares no factor with the usual counts, so that digits and speakers are mixed.
  const next = (): Sample => samples[(timings.words++ * 37) % samples.length];
  if (scene.together)
    for (let round = 0; round < scene.rounds; round++)
      await Promise.all(callers.map((caller) => caller.say(next(), 1000)));
  else
    await Promise.all(
      callers.map(async (caller) => {
        for (let round = 0; round < scene.rounds; round++)
          await caller.say(next(), (scene.callers > 1 ? 3000 : 0) * Math.random());
      }),
    );

  for (const caller of callers) caller.timings = undefined;
  const calls = await lab.gateway.calls();
  for (const { party, said } of callers) {
    const { path } = calls.find(({ from }) => from === party.number).menu;
    const heard = path.flatMap((step: { heard?: string }) => step.heard ?? []);
    timings.right += said.filter((word, index) => word === heard[index]).length;
    await party.proceed();
  }
  await Promise.all(callers.map(({ party }) => party.finished().then(() => party.rtp['timer'].close())));
  return timings;
}

export async function* timeCalls(
  engine: Engine,
  scenes: Scene[],
  samples: Sample[],
): AsyncGenerator<[Scene, Timings]> {
  const servers = await new Servers(engine).start();
  try {
    const lab = new Lab(servers, undefined!);
    const rtp = takePorts(200);
    const gateway = await lab.startGateway({
      RINGDOWN_LOG_LEVEL: 'info',
      RINGDOWN_RTP_PORTS: `${rtp}-${rtp + 199}`,
    });
    const { username } = await lab.addLine({ menu: (await gateway.api('POST', '/menus', menu)).id });
    for (const scene of scenes) {
      yield [scene, await play(lab, username, scene, samples)];
      await gateway.expectNothingLeft();
    }
  } finally {
    await servers.stop();
  }
}
