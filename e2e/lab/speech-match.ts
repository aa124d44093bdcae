/** Finds a known sound in what somebody heard, although a jitter buffer may have stretched it. Samples are 8 kHz. */
const hop = 160;
const size = 256;
const bands = [250, 400, 550, 750, 1000, 1250, 1550, 1900, 2300, 2750, 3200];
const floorDb = -62;
/** A fifth of a second. The worst stretch of this length decides, so that one wrong word fails a long text. */
const stretch = 10;
/** The right text is within 2.5 dB. A single word is the more easily found by chance. */
const toleranceDb = (frames: number) => (frames < 40 ? 3 : 4.2);

const hann = Array.from({ length: size }, (_, i) => 0.5 - 0.5 * Math.cos((2 * Math.PI * i) / size));

function powerAt(pcm: Int16Array, start: number, hz: number) {
  const factor = 2 * Math.cos((2 * Math.PI * hz) / 8000);
  let [last, before] = [0, 0];
  for (let i = 0; i < size; i++) {
    const next = pcm[start + i] * hann[i] + factor * last - before;
    before = last;
    last = next;
  }
  return (last * last + before * before - factor * last * before) / (32_768 * (size / 4)) ** 2;
}

/** The level in each band, every 20 ms. It goes on from `frames`, which were made from the same sound's start. */
export function spectrogram(pcm: Int16Array, frames: number[][] = []) {
  for (let start = frames.length * hop; start + size <= pcm.length; start += hop) {
    const power = (hz: number) => [-62, 0, 62].reduce((sum, step) => sum + powerAt(pcm, start, hz + step), 0);
    frames.push(bands.map((hz) => 10 * Math.log10(power(hz) + 10 ** (floorDb / 10))));
  }
  return frames;
}

export function withoutSilentEdges(frames: number[][]) {
  const sounding = frames.map((frame) => Math.max(...frame) > -38);
  return frames.slice(Math.max(0, sounding.indexOf(true)), sounding.lastIndexOf(true) + 1);
}

function distance(a: number[], b: number[]) {
  let sum = 0;
  for (let band = 0; band < a.length; band++) sum += Math.abs(a[band] - b[band]);
  return sum / a.length;
}

/** Dynamic time warping. Gives the frame of `heard` at which `wanted` first ends, and the least misfit anywhere. */
export function find(wanted: number[][], heard: number[][]) {
  const fresh = () => ({
    total: new Float32Array(heard.length),
    lately: new Float32Array(heard.length),
    worst: new Float32Array(heard.length),
  });
  let [before, now] = [fresh(), fresh()];
  for (const frame of wanted) {
    for (let at = 0; at < heard.length; at++) {
      let [from, cost] = [at, before.total[at] + 2];
      if (at > 0 && before.total[at - 1] < cost) [from, cost] = [at - 1, before.total[at - 1]];
      if (at > 1 && before.total[at - 2] + 2 < cost) [from, cost] = [at - 2, before.total[at - 2] + 2];
      const misfit = distance(frame, heard[at]);
      now.total[at] = cost + misfit;
      now.lately[at] = before.lately[from] + (misfit - before.lately[from]) / stretch;
      now.worst[at] = Math.max(before.worst[from], now.lately[at]);
    }
    [before, now] = [now, before];
  }
  const end = before.worst.findIndex((misfit) => misfit < toleranceDb(wanted.length));
  return { end: end < 0 ? undefined : end, misfit: before.worst.reduce((a, b) => Math.min(a, b), Infinity) };
}
