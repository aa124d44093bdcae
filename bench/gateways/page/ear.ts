/** Runs in the audio thread, so it may use nothing from outside the function. */
function defineProcessor(hz: number): void {
  const scope = globalThis as unknown as {
    sampleRate: number;
    AudioWorkletProcessor: new () => { port: MessagePort };
    registerProcessor(name: string, processor: unknown): void;
  };
  class ToneDetector extends scope.AudioWorkletProcessor {
    process([[samples] = []]: Float32Array[][]): boolean {
      let [sine, cosine, energy] = [0, 0, 0];
      samples?.forEach((sample, index) => {
        const angle = (2 * Math.PI * hz * index) / scope.sampleRate;
        sine += sample * Math.sin(angle);
        cosine += sample * Math.cos(angle);
        energy += sample ** 2;
      });
      const length = samples?.length ?? 1;
      // Louder than 40 dB below full scale, with most of its energy at the tone's frequency.
      const isTone = energy / length > 1e-4 && (2 * (sine ** 2 + cosine ** 2)) / length > 0.7 * energy;
      if (isTone) this.port.postMessage('heard');
      return !isTone;
    }
  }
  scope.registerProcessor('tone-detector', ToneDetector);
}

/** Listens to whatever stream the page plays aloud. `heard` resolves to when the tone first came. */
export async function listenFor(hz: number): Promise<{ heard: Promise<number> }> {
  const context = new AudioContext();
  const code = new Blob([`(${String(defineProcessor)})(${hz})`], { type: 'text/javascript' });
  await context.audioWorklet.addModule(URL.createObjectURL(code));
  const detector = new AudioWorkletNode(context, 'tone-detector');
  detector.connect(context.destination);
  await context.resume();
  const property = Object.getOwnPropertyDescriptor(HTMLMediaElement.prototype, 'srcObject')!;
  Object.defineProperty(HTMLMediaElement.prototype, 'srcObject', {
    ...property,
    set(this: HTMLMediaElement, stream: MediaStream | null) {
      property.set!.call(this, stream);
      if (stream && !this.muted) context.createMediaStreamSource(stream).connect(detector);
    },
  });
  return { heard: new Promise((resolve) => (detector.port.onmessage = () => resolve(performance.now()))) };
}
