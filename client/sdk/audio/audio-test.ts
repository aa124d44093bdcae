import type { MediaOffer } from '../../../protocol/phone.js';
import type { Context } from '../context.js';
import { isTestingAudio, type AudioTestState } from '../snapshot.js';
import { Timer } from '../timer.js';
import { AudioPath } from './audio-path.js';
import { LevelMeter } from './level-meter.js';

const connectMs = 10_000;
const listenMs = 5000;
const sampleMs = 80;
/** 48 dB below full scale: above a quiet room, and well below speech. */
const audibleLevel = 0.2;

/** "Test my audio": sends the microphone to the gateway's echo, and checks that sound comes back. */
export class AudioTest {
  private path?: AudioPath;
  private echo?: LevelMeter;
  private epoch = 0;
  private readonly deadline = new Timer();
  private readonly sampler = new Timer();

  constructor(private readonly context: Context) {}

  async start(): Promise<void> {
    const { store, devices, iceServers } = this.context;
    const epoch = ++this.epoch;
    store.update({ audioTest: 'connecting' });
    const problem = await devices.microphone.open();
    if (epoch !== this.epoch) return;
    if (problem) return this.stop(problem);

    this.deadline.set(connectMs, () => this.stop('no-connection'));
    try {
      const path = (this.path = new AudioPath(iceServers, devices.microphone.track, {
        stream: (stream) => {
          devices.speaker.play(stream);
          this.echo = new LevelMeter(devices.speaker.context, stream);
        },
        connected: () => this.listen(),
        broken: () => this.stop('no-connection'),
      }));
      devices.onTrack = (track) => path.send(track);
      const offer = await path.offer();
      if (epoch === this.epoch && !this.context.send({ type: 'audio-test', offer }))
        this.stop('no-connection');
    } catch {
      if (epoch === this.epoch) this.stop('unsupported');
    }
  }

  accept(answer: MediaOffer): void {
    this.path?.accept(answer);
  }

  /** Does nothing unless a test is running. */
  stop(result?: AudioTestState): void {
    const { store, devices } = this.context;
    if (!isTestingAudio(store.get())) return;
    this.epoch++;
    this.deadline.clear();
    this.sampler.clear();
    if (this.path) this.context.send({ type: 'audio-test-end' });
    this.path?.close();
    this.echo?.close();
    this.path = this.echo = devices.onTrack = undefined;
    devices.microphone.close();
    devices.speaker.play(undefined);
    store.update({ audioTest: result });
  }

  private listen(): void {
    let spoke = false;
    let echoed = false;
    this.context.store.update({ audioTest: 'listening' });
    this.sampler.every(sampleMs, () => {
      spoke ||= this.context.devices.inputLevel() > audibleLevel;
      echoed ||= (this.echo?.read() ?? 0) > audibleLevel;
    });
    this.deadline.set(listenMs, () => this.stop(!spoke ? 'silent' : echoed ? 'passed' : 'no-echo'));
  }
}
