import { Timer } from '../timer.js';
import { keyTone, render, ringingTones, type Tone } from './tones.js';
import type { UnlockedAudio } from './unlock.js';

type Ringing = keyof typeof ringingTones;
type Routable = { setSinkId?(id: string): Promise<void> };

/** `resume()` never rejects: a context that the browser holds back just stays suspended. */
const startUpMs = 500;
/** A running context keeps the sound card, and a laptop, awake. */
const idleMs = 5000;

/** Everything that the visitor hears: the other party, and the phone's own tones. */
export class Speaker {
  private element: HTMLAudioElement;
  private audioContext?: AudioContext;
  private ringing?: { name: Ringing; source: AudioBufferSourceNode };
  private deviceId = '';
  private streamRefused = false;
  private readonly startUp = new Timer();
  private readonly idle = new Timer();

  /** `blocked` is told whether there is sound that the browser refuses to play. */
  constructor(
    private readonly blocked: (blocked: boolean) => void,
    unlocked?: UnlockedAudio,
  ) {
    this.element = document.createElement('audio');
    if (unlocked) this.use(unlocked);
  }

  static get canChoose(): boolean {
    return 'setSinkId' in HTMLMediaElement.prototype;
  }

  get context(): AudioContext {
    return this.audioContext ?? this.adopt(new AudioContext());
  }

  /** Only before it has made any sound. */
  use({ context, element }: UnlockedAudio): void {
    this.element = element;
    if (this.deviceId) this.route(element);
    this.adopt(context);
  }

  /** Call this inside a click: browsers let a page make sound only after one. */
  unlock(): void {
    this.wake();
    if (this.element.srcObject) this.retry();
    // Safari remembers for each element that it was loaded in a gesture.
    else this.element.load();
  }

  play(stream: MediaStream | undefined): void {
    this.element.srcObject = stream ?? null;
    if (stream) {
      // Some sites replace the whole body as the visitor moves on, and a removed element stops playing.
      document.documentElement.append(this.element);
      this.wake();
      this.retry();
    } else {
      this.element.remove();
      this.streamRefused = false;
      this.report();
    }
  }

  retry(): void {
    const stream = this.element.srcObject;
    if (!stream) return;
    const settle = (refused: boolean) => {
      if (this.element.srcObject !== stream) return;
      this.streamRefused = refused;
      this.report();
    };
    this.element.play().then(
      () => settle(false),
      (error: unknown) => settle(error instanceof DOMException && error.name === 'NotAllowedError'),
    );
  }

  ring(name: Ringing | undefined): void {
    if (name === this.ringing?.name) return;
    this.ringing?.source.stop();
    this.ringing = name && { name, source: this.sound(ringingTones[name], true) };
    this.startUp.set(startUpMs, () => this.report());
    this.report();
  }

  beep(key: string): void {
    const tone = keyTone(key);
    if (tone) this.sound(tone, false);
  }

  choose(deviceId: string): void {
    if (deviceId === this.deviceId) return;
    this.deviceId = deviceId;
    this.route(this.element);
    if (this.audioContext) this.route(this.audioContext);
  }

  close(): void {
    this.ring(undefined);
    this.play(undefined);
    this.startUp.clear();
    this.idle.clear();
    void this.audioContext?.close();
    this.audioContext = undefined;
  }

  private adopt(context: AudioContext): AudioContext {
    context.onstatechange = () => this.report();
    if (this.deviceId) this.route(context);
    return (this.audioContext = context);
  }

  private route(output: HTMLAudioElement | AudioContext): void {
    // If the device has just been unplugged, the sound stays where it was.
    (output as Routable).setSinkId?.(this.deviceId).catch(() => {});
  }

  private wake(): void {
    const { context } = this;
    context.resume().catch(() => {});
    this.idle.every(idleMs, () => {
      if (this.ringing || this.element.srcObject) return;
      this.idle.clear();
      context.suspend().catch(() => {});
    });
  }

  private sound(tone: Tone, loop: boolean): AudioBufferSourceNode {
    this.wake();
    const { context } = this;
    const samples = render(tone, context.sampleRate);
    const buffer = context.createBuffer(1, samples.length, context.sampleRate);
    buffer.copyToChannel(samples, 0);
    const source = new AudioBufferSourceNode(context, { buffer, loop });
    source.connect(context.destination);
    source.start();
    return source;
  }

  private report(): void {
    const ringRefused = !!this.ringing && !this.startUp.pending && this.audioContext?.state !== 'running';
    this.blocked(this.streamRefused || ringRefused);
  }
}
