export function joinPcm(parts: Int16Array[]): Int16Array {
  const whole = new Int16Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** The mean power, in dB below full scale. A steady offset is not counted, and silence is about -90. */
export function levelOf(pcm: Int16Array): number {
  let [sum, squares] = [0, 0];
  for (const sample of pcm) {
    sum += sample;
    squares += sample * sample;
  }
  const count = pcm.length || 1;
  return 10 * Math.log10((squares / count - (sum / count) ** 2 + 1) / 0x8000 ** 2);
}
