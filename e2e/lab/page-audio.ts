/**
 * Runs in the page before its own scripts, so it may use nothing from outside the function.
 * It gives the page a microphone that plays `tone` (the browser's own if that is 0), and adds
 * `labListen`, which gives what the page is sending to its speakers.
 */
export function installPageAudio(tone: number, level: number) {
  const Context = AudioContext;
  const connect: any = AudioNode.prototype.connect;
  // Telephone quality costs least, but Firefox joins streams only at its own rate.
  const options = navigator.userAgent.includes('Firefox') ? {} : { sampleRate: 8000 };
  let shared: AudioContext | undefined;
  const context = () => {
    shared ??= new Context({ ...options, latencyHint: 'playback' });
    void shared.resume();
    return shared;
  };
  const analyserIn = (audio: BaseAudioContext) =>
    new AnalyserNode(audio, { fftSize: 2 ** Math.floor(Math.log2(audio.sampleRate * 0.26)) });

  if (tone && navigator.mediaDevices) {
    navigator.mediaDevices.getUserMedia = async () => {
      const oscillator = new OscillatorNode(context(), { frequency: tone });
      const microphone = new MediaStreamAudioDestinationNode(context(), { channelCount: 1 });
      oscillator.connect(new GainNode(context(), { gain: level })).connect(microphone);
      oscillator.start();
      return microphone.stream;
    };
  }

  // The other party is heard only through an element that really plays.
  const players = new Set<HTMLMediaElement>();
  const source = Object.getOwnPropertyDescriptor(HTMLMediaElement.prototype, 'srcObject')!;
  Object.defineProperty(HTMLMediaElement.prototype, 'srcObject', {
    ...source,
    set(stream) {
      players.add(this);
      source.set!.call(this, stream);
    },
  });
  const taps = new Map<MediaStreamTrack, { input: AudioNode; analyser: AnalyserNode }>();
  const playing = () =>
    [...players]
      .filter((player) => player.srcObject && !player.paused && !player.muted && player.volume > 0)
      .flatMap((player) => (player.srcObject as MediaStream).getAudioTracks())
      .filter((track) => track.readyState === 'live')
      .map((track) => {
        if (!taps.has(track)) {
          const input = context().createMediaStreamSource(new MediaStream([track]));
          taps.set(track, { input, analyser: input.connect(analyserIn(context())) as AnalyserNode });
        }
        return taps.get(track)!.analyser;
      });

  // Ringback, the ringtone and key tones are made by the page itself.
  const speakers = new Map<BaseAudioContext, AnalyserNode>();
  AudioNode.prototype.connect = function (this: AudioNode, target: any, ...rest: any[]) {
    if (target instanceof AudioDestinationNode) {
      if (!speakers.has(this.context)) speakers.set(this.context, analyserIn(this.context));
      connect.call(this, speakers.get(this.context));
    }
    return connect.call(this, target, ...rest);
  };
  const sounding = () => [...speakers.values()].filter((analyser) => analyser.context.state === 'running');

  window.labListen = async (what: 'call' | 'own') => {
    const analysers = what === 'call' ? playing : sounding;
    analysers();
    await new Promise((resolve) => setTimeout(resolve, 260));
    const mix: number[] = [];
    let rate = 8000;
    for (const analyser of analysers()) {
      const samples = new Float32Array(analyser.fftSize);
      analyser.getFloatTimeDomainData(samples);
      const step = Math.floor(analyser.context.sampleRate / 8000);
      rate = analyser.context.sampleRate / step;
      for (let i = 0; i * step < samples.length; i++) mix[i] = (mix[i] ?? 0) + samples[i * step];
    }
    // One string crosses to the test far more cheaply than an array.
    return JSON.stringify({ samples: mix.map((sample) => Math.round(sample * 1e4) / 1e4), rate });
  };
}
