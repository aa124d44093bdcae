/** What a phone plays through. */
export interface UnlockedAudio {
  context: AudioContext;
  element: HTMLAudioElement;
}

/** For a page that makes its phone only after the click: call this inside the click, and pass it on as `audio`. */
export function unlockAudio(): UnlockedAudio {
  const context = new AudioContext();
  const element = document.createElement('audio');
  context.resume().catch(() => {});
  element.load();
  return { context, element };
}
