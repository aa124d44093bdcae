import type { MicrophoneProblem, PageProblem } from '../snapshot.js';

export function pageProblem(): PageProblem | undefined {
  if (!isSecureContext) return 'insecure';
  return 'mediaDevices' in navigator && 'RTCPeerConnection' in globalThis ? undefined : 'unsupported';
}

function problemOf(error: unknown): MicrophoneProblem {
  const { name } = error as { name?: string };
  if (name === 'NotAllowedError' || name === 'SecurityError') return 'refused';
  return name === 'NotFoundError' || name === 'OverconstrainedError' ? 'missing' : 'busy';
}

async function capture(deviceId: string): Promise<MediaStreamTrack | MicrophoneProblem> {
  try {
    const audio = deviceId ? { deviceId: { exact: deviceId } } : true;
    const stream = await navigator.mediaDevices.getUserMedia({ audio });
    return stream.getAudioTracks()[0] ?? 'missing';
  } catch (error) {
    const problem = problemOf(error);
    // Any microphone is better than none when the chosen one has gone.
    return deviceId && problem !== 'refused' ? capture('') : problem;
  }
}

/** Holds one live track between `open()` and `close()`, whichever devices come and go. */
export class Microphone {
  track?: MediaStreamTrack;
  problem?: MicrophoneProblem;
  private deviceId = '';
  private silenced = false;
  /** Set while the microphone is wanted. */
  private opening?: Promise<MicrophoneProblem | undefined>;

  constructor(private readonly changed: () => void) {}

  /** Resolves to what went wrong, if anything. */
  open(): Promise<MicrophoneProblem | undefined> {
    return this.opening && !this.problem ? this.opening : this.acquire();
  }

  close(): void {
    if (!this.opening) return;
    this.opening = undefined;
    this.use(undefined, undefined);
  }

  silence(silenced: boolean): void {
    this.silenced = silenced;
    if (this.track) this.track.enabled = !silenced;
  }

  choose(deviceId: string): void {
    if (deviceId === this.deviceId) return;
    this.deviceId = deviceId;
    if (this.opening) void this.acquire();
  }

  /** Moves to the chosen microphone when it is plugged in again, or to the system's new default. */
  devicesChanged(inputs: MediaDeviceInfo[]): void {
    if (!this.opening) return;
    const best = inputs.find(({ deviceId }) => deviceId === this.deviceId) ?? inputs[0];
    if (!best) return;
    const group = this.track?.getSettings().groupId;
    if (this.problem === 'missing' || this.problem === 'busy' || (group && group !== best.groupId)) {
      void this.acquire();
    }
  }

  private acquire(): Promise<MicrophoneProblem | undefined> {
    const opening: Promise<MicrophoneProblem | undefined> = capture(this.deviceId).then((result) => {
      const failed = typeof result === 'string';
      if (this.opening !== opening) {
        // Closed, or switched again, while the browser was asking.
        if (!failed) result.stop();
        return this.opening;
      }
      if (!failed) this.use(result, undefined);
      else if (this.track?.readyState !== 'live') this.use(undefined, result);
      return this.problem;
    });
    return (this.opening = opening);
  }

  private use(track: MediaStreamTrack | undefined, problem: MicrophoneProblem | undefined): void {
    this.track?.stop();
    this.track = track;
    this.problem = problem;
    if (track) {
      track.enabled = !this.silenced;
      track.addEventListener('ended', () => track === this.track && void this.acquire());
    }
    this.changed();
  }
}
