import { isRecord, isString, Saved } from '../saved.js';
import type { Device, Snapshot } from '../snapshot.js';
import type { Store } from '../store.js';
import { LevelMeter } from './level-meter.js';
import { Microphone, pageProblem } from './microphone.js';
import { Speaker } from './speaker.js';
import type { UnlockedAudio } from './unlock.js';

type Choice = Pick<Snapshot, 'microphoneId' | 'speakerId'>;

function isChoice(value: unknown): value is Choice {
  return isRecord(value) && isString(value.microphoneId) && isString(value.speakerId);
}

/** Chromium lists the default device a second time, under an alias. */
function listed(devices: MediaDeviceInfo[]): Device[] {
  return devices
    .filter(({ deviceId }) => !['', 'default', 'communications'].includes(deviceId))
    .map(({ deviceId, label }) => ({ id: deviceId, label }));
}

/** The microphone and the speaker, which ones there are, and which the visitor chose. */
export class Devices {
  readonly microphone = new Microphone(() => this.microphoneChanged());
  readonly speaker: Speaker;
  /** Set by whoever is sending the microphone's track. */
  onTrack?: (track: MediaStreamTrack | undefined) => void;
  /** The call came from an earlier page, and the visitor has not clicked in this one. */
  inherited = false;
  private meter?: LevelMeter;
  private readonly saved = new Saved('localStorage', 'ringdown:devices', isChoice);

  constructor(
    private readonly store: Store<Snapshot>,
    signal: AbortSignal,
    unlocked?: UnlockedAudio,
  ) {
    this.speaker = new Speaker((blocked) => {
      store.update({ tap: blocked ? (this.inherited ? 'continue' : 'hear') : undefined });
    }, unlocked);
    if (pageProblem()) return;
    const { microphoneId = '', speakerId = '' } = this.saved.read() ?? {};
    store.update({ microphoneId, speakerId });
    this.microphone.choose(microphoneId);
    const changed = async () => this.microphone.devicesChanged(await this.refresh());
    navigator.mediaDevices.addEventListener('devicechange', () => void changed(), { signal });
    void this.refresh();
  }

  choose(change: Partial<Choice>): void {
    this.store.update(change);
    const { microphoneId, speakerId } = this.store.get();
    this.saved.write({ microphoneId, speakerId });
    this.microphone.choose(microphoneId);
    this.routeSpeaker();
  }

  unlock(): void {
    this.inherited = false;
    this.speaker.unlock();
  }

  inputLevel(): number {
    const { track } = this.microphone;
    if (!track) return 0;
    this.meter ??= new LevelMeter(this.speaker.context, new MediaStream([track]));
    return this.meter.read();
  }

  private microphoneChanged(): void {
    const { track, problem } = this.microphone;
    this.meter?.close();
    this.meter = undefined;
    this.onTrack?.(track);
    this.store.update({ microphoneProblem: problem });
    if (!track) return;
    // A page that is capturing may play sound, and may see the devices' names.
    this.speaker.retry();
    void this.refresh();
  }

  /** Resolves to the microphones. */
  private async refresh(): Promise<MediaDeviceInfo[]> {
    const all = await navigator.mediaDevices.enumerateDevices().catch(() => []);
    const inputs = all.filter(({ kind }) => kind === 'audioinput');
    const outputs = all.filter(({ kind }) => kind === 'audiooutput' && Speaker.canChoose);
    this.store.update({ microphones: listed(inputs), speakers: listed(outputs) });
    this.routeSpeaker();
    return inputs;
  }

  private routeSpeaker(): void {
    const { speakers, speakerId } = this.store.get();
    this.speaker.choose(speakers.some(({ id }) => id === speakerId) ? speakerId : '');
  }
}
