/**
 * Runs in a page that has `installPageAudio`, so it may use nothing from outside the function. It adds
 * `labTalker`, which speaks into the page's microphone and keeps all that its audio elements play.
 */
export function installPageSpeech(hz: number, level: number) {
  const audio = new AudioContext({ sampleRate: 8000, latencyHint: 'playback' });
  const mouth = new GainNode(audio);
  const tone = new GainNode(audio, { gain: 0 });
  const oscillator = new OscillatorNode(audio, { frequency: hz });
  oscillator.connect(tone).connect(mouth);
  oscillator.start();
  navigator.mediaDevices.getUserMedia = async () => {
    void audio.resume();
    const microphone = new MediaStreamAudioDestinationNode(audio, { channelCount: 1 });
    mouth.connect(microphone);
    return microphone.stream;
  };

  let heard: number[] = [];
  const ear = audio.createScriptProcessor(2048, 1, 1);
  ear.onaudioprocess = ({ inputBuffer }) =>
    inputBuffer.getChannelData(0).forEach((sample) => heard.push(Math.round(sample * 32_767)));
  ear.connect(audio.destination);
  const inputs: AudioNode[] = [];
  const source = Object.getOwnPropertyDescriptor(HTMLMediaElement.prototype, 'srcObject')!;
  Object.defineProperty(HTMLMediaElement.prototype, 'srcObject', {
    ...source,
    set(stream?: MediaStream) {
      source.set!.call(this, stream);
      if (!stream?.getAudioTracks().length) return;
      for (const input of inputs.splice(0)) input.disconnect();
      inputs.push(audio.createMediaStreamSource(stream));
      inputs[0].connect(ear);
    },
  });

  window.labTalker = {
    tone: (on: boolean) => void (tone.gain.value = on ? level : 0),
    say(json: string) {
      const samples = Float32Array.from(JSON.parse(json), (sample: number) => sample / 32_768);
      const buffer = new AudioBuffer({ length: samples.length, sampleRate: 8000 });
      buffer.copyToChannel(samples, 0);
      const player = new AudioBufferSourceNode(audio, { buffer });
      player.connect(mouth);
      player.start();
    },
    take() {
      const json = JSON.stringify(heard);
      heard = [];
      return json;
    },
  };
}
