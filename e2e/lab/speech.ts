/** Parties that say words, and know which texts they have heard. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeG711 } from '../../server/audio/g711.js';
import { joinPcm } from '../../server/audio/pcm.js';
import { WAV_HEADER_BYTES, writeWav } from '../../server/audio/wav.js';
import { startSpeech } from '../../server/speech/start.js';
import { systemClock } from '../../server/util/clock.js';
import { Baresip } from './baresip.js';
import { toneLevel } from './ear.js';
import { installPageSpeech } from './page-speech.js';
import { Phone } from './phone.js';
import type { RtpParty } from './rtp-party.js';
import { Sipp } from './sipp.js';
import { find, spectrogram, withoutSilentEdges } from './speech-match.js';
import { until } from './wait.js';

const { voice } = startSpeech({}, { clock: systemClock, log: console });

/** A text, as the built-in voice says it, or samples at 8 kHz. */
type Words = string | Int16Array;

export const spoken = async (words: Words) => (typeof words === 'string' ? voice.speak(words) : words);

const patternOf = async (words: Words) => withoutSilentEdges(spectrogram(await spoken(words)));

/** For texts that are said or awaited while a prompt or a timer runs, so that the voice does not make the test late. */
export const rehearse = (...texts: string[]) => Promise.all(texts.map(spoken));

/** Whether `words` are anywhere in a sound. */
export async function contains(pcm: Int16Array, words: Words) {
  return find(await patternOf(words), spectrogram(pcm)).end !== undefined;
}

interface Organs {
  say(pcm: Int16Array): unknown;
  tone(on: boolean): unknown;
  /** What has been heard since the last time. */
  take(): Int16Array | Promise<Int16Array>;
}

/** Each check goes on from where the last one found its text, so they also assert the order. */
export class Talker {
  private pcm: Int16Array = new Int16Array();
  private readonly frames: number[][] = [];
  private read = 0;

  constructor(
    readonly name: string,
    private readonly organs: Organs,
  ) {}

  /** Resolves when it has been said, and leaves the party silent. */
  async say(words: Words) {
    const pcm = await spoken(words);
    await this.organs.say(pcm);
    await sleep(pcm.length / 8);
  }

  /** Plays the party's tone again, for `hearEachOther`. */
  async playTone() {
    await this.organs.tone(true);
  }

  /** Waits for all of `words`, which may be whole sentences out of a longer prompt. */
  async hears(words: Words, timeoutMs?: number) {
    const pattern = await patternOf(words);
    await this.expect(words, pattern, (timeoutMs ?? 15_000) + 20 * pattern.length);
  }

  /** Waits for the first second only, so that the test can interrupt. */
  async hearsStartOf(words: Words, timeoutMs?: number) {
    await this.expect(words, (await patternOf(words)).slice(0, 50), timeoutMs);
  }

  /** At any time so far. It does not wait. */
  async hasHeard(words: Words) {
    const pattern = await patternOf(words);
    return find(pattern, await this.listen()).end !== undefined;
  }

  private async listen() {
    this.pcm = joinPcm([this.pcm, await this.organs.take()]);
    return spectrogram(this.pcm, this.frames);
  }

  private async expect(words: Words, pattern: number[][], timeoutMs?: number) {
    let [misfit, searched] = [Infinity, this.read];
    const probe = async () => {
      const frames = await this.listen();
      const from = Math.max(this.read, searched - 2 * pattern.length);
      const found = find(pattern, frames.slice(from));
      [misfit, searched] = [Math.min(misfit, found.misfit), frames.length];
      if (found.end !== undefined) this.read = from + found.end;
      return found.end !== undefined;
    };
    const what = () =>
      `${this.name} to hear ${typeof words === 'string' ? `"${words}"` : 'a sound'}; ` +
      `the nearest in ${(searched - this.read) / 50} s was ${misfit.toFixed(1)} dB off`;
    await until(what, probe, timeoutMs);
  }
}

async function phoneOrgans({ page, tone }: Phone): Promise<Organs> {
  await page.evaluate(`(${installPageSpeech})(${tone}, ${toneLevel})`);
  const use = (organ: string, value?: unknown) =>
    page.evaluate<string>(`labTalker.${organ}(${JSON.stringify(value)})`);
  return {
    say: (pcm) => use('tone', false).then(() => use('say', `[${pcm}]`)),
    tone: (on) => use('tone', on),
    take: async () => Int16Array.from(JSON.parse(await use('take'))),
  };
}

async function baresipOrgans(baresip: Baresip): Promise<Organs> {
  const folder = baresip['folder'];
  const taken = new Map<string, number>();
  let files = 0;
  const play = (file: string) => baresip.command('ausrc', `aufile,${file}`);
  const say = (pcm: Int16Array) => {
    const file = join(folder, `said-${files++}.wav`);
    // baresip hangs up when its file ends.
    writeFileSync(file, writeWav(joinPcm([new Int16Array(800), pcm, new Int16Array(8000 * 120)])));
    return play(file);
  };
  const fresh = (file: string) => {
    const from = taken.get(file) ?? WAV_HEADER_BYTES;
    const bytes = readFileSync(file).subarray(from);
    const pcm = Int16Array.from({ length: bytes.length >> 1 }, (_, i) => bytes.readInt16LE(2 * i));
    taken.set(file, from + pcm.byteLength);
    return pcm;
  };
  await say(new Int16Array());
  return {
    say,
    tone: () => play(join(folder, 'tone.wav')),
    take: () => joinPcm(baresip['recordings']().sort().map(fresh)),
  };
}

function rtpOrgans(party: RtpParty): Organs {
  const heard: number[] = [];
  let saying: Int16Array | undefined = new Int16Array();
  party['listeners'].add(heard);
  const send = party['send'].bind(party);
  party['send'] = (type, frame, payload) => {
    if (!saying || type !== party.payloadType) return send(type, frame, payload);
    const packet = new Int16Array(payload.length);
    packet.set(saying.subarray(0, packet.length));
    saying = saying.subarray(packet.length);
    send(type, frame, Buffer.from(encodeG711(type ? 'PCMA' : 'PCMU', packet)));
  };
  return {
    say: (pcm) => (saying = pcm),
    tone: () => (saying = undefined),
    take: () => Int16Array.from(heard.splice(0), (sample) => sample * 32_768),
  };
}

/** Call this before the party's call. Its tone stops, since a menu would have to hear the words over it. */
export async function talker(party: Phone | Baresip | Sipp | RtpParty) {
  if (party instanceof Phone) return new Talker(party.name, await phoneOrgans(party));
  if (party instanceof Baresip) return new Talker(party.name, await baresipOrgans(party));
  return new Talker(party.name, rtpOrgans(party instanceof Sipp ? party.rtp : party));
}
