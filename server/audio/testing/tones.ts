export function tone(hz: number, samples: number): Int16Array {
  return Int16Array.from({ length: samples }, (_, i) => 8000 * Math.sin((2 * Math.PI * hz * i) / 8000));
}

/** The frequency of a pure tone at 8 kHz, to the nearest 50 Hz. */
export function pitchOf(pcm: ArrayLike<number>): number {
  let rises = 0;
  for (let i = 1; i < pcm.length; i++) if (pcm[i - 1]! < 0 && pcm[i]! >= 0) rises++;
  return Math.round((rises * 8000) / pcm.length / 50) * 50;
}
