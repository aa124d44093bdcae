/** Scripts that run in the page before its own, so they may use nothing from outside themselves. */

/** Microphones named by the tone that they play. `unplug(hz)` and `plugIn(hz)` are added to the window. */
export function pluggableMicrophones(tones: number[]) {
  const devices = navigator.mediaDevices;
  const plugged = new Set(tones);
  const tracks: [number, MediaStreamTrack][] = [];
  let context: AudioContext;

  devices.enumerateDevices = async () =>
    [...plugged].map((hz): any => ({
      kind: 'audioinput',
      deviceId: `${hz}`,
      groupId: `${hz}`,
      label: `${hz} Hz`,
    }));
  devices.getUserMedia = async ({ audio }: any) => {
    const hz = Number(audio.deviceId?.exact ?? [...plugged][0]);
    if (!plugged.has(hz))
      throw new DOMException('', audio.deviceId ? 'OverconstrainedError' : 'NotFoundError');
    context ??= new AudioContext({ sampleRate: 8000, latencyHint: 'playback' });
    const oscillator = new OscillatorNode(context, { frequency: hz });
    const output = new MediaStreamAudioDestinationNode(context, { channelCount: 1 });
    oscillator.connect(new GainNode(context, { gain: 0.25 })).connect(output);
    oscillator.start();
    const [track] = output.stream.getTracks();
    track.getSettings = () => ({ deviceId: `${hz}`, groupId: `${hz}` });
    tracks.push([hz, track]);
    return output.stream;
  };
  Object.assign(window, {
    unplug(hz: number) {
      plugged.delete(hz);
      for (const [tone, track] of tracks) {
        if (tone !== hz || track.readyState !== 'live') continue;
        track.stop();
        track.dispatchEvent(new Event('ended'));
      }
      devices.dispatchEvent(new Event('devicechange'));
    },
    plugIn(hz: number) {
      plugged.add(hz);
      devices.dispatchEvent(new Event('devicechange'));
    },
  });
}

/** Adds `liveMicrophones()`, which gives the labels of the tracks that the page has not stopped. */
export function watchMicrophones() {
  const devices = navigator.mediaDevices;
  const capture = devices.getUserMedia.bind(devices);
  const tracks: MediaStreamTrack[] = [];
  devices.getUserMedia = async (constraints) => {
    const stream = await capture(constraints);
    tracks.push(...stream.getTracks());
    return stream;
  };
  Object.assign(window, {
    liveMicrophones: () => tracks.filter((track) => track.readyState === 'live').map((track) => track.label),
  });
}

/**
 * The strictest autoplay policy. Chromium's own cannot be used: it lets a page that captures play.
 * The click on "Call" does not count, since a prepared path would sometimes be ready to play within it.
 */
export function playOnlyInTaps() {
  const { play } = HTMLMediaElement.prototype;
  HTMLMediaElement.prototype.play = function () {
    const { event } = window;
    const inTap =
      event?.type === 'click' &&
      event.isTrusted &&
      event.target.closest('button')?.textContent.includes('Tap to');
    return inTap ? play.call(this) : Promise.reject(new DOMException('', 'NotAllowedError'));
  };
}

/**
 * The phone's offers have no candidates; this puts the first one in, as other clients would.
 * `gatheringAtAnswer` becomes the state of gathering when the gateway's answer came.
 */
export function offerFirstCandidate() {
  window.RTCPeerConnection = class extends RTCPeerConnection {
    override async setLocalDescription(offer: RTCLocalSessionDescriptionInit) {
      const found = new Promise((resolve) => this.addEventListener('icecandidate', resolve));
      await super.setLocalDescription(offer);
      await found;
      offer.sdp = this.localDescription!.sdp;
    }

    override setRemoteDescription(answer: RTCSessionDescriptionInit) {
      Object.assign(window, { gatheringAtAnswer: this.iceGatheringState });
      return super.setRemoteDescription(answer);
    }
  };
}
