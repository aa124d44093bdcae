import type { Quality } from '../../../protocol/phone.js';
import type { QualityReading, QualityWarning } from '../snapshot.js';
import type { Counters } from './counters.js';

const windowSize = 5;
const samplesToWarn = 3;

const limits: [QualityWarning, (sample: Quality) => boolean][] = [
  ['loss', ({ lossPercent }) => lossPercent > 1],
  ['round-trip', ({ roundTripMs }) => roundTripMs > 400],
  ['jitter', ({ jitterMs }) => jitterMs > 30],
  ['mos', ({ mos }) => mos < 3],
];

const clamp = (value: number, low: number, high: number) => Math.min(high, Math.max(low, value));

/** The E-model of ITU-T G.107, reduced to delay and random loss, for G.711 with loss concealment. */
export function estimateMos({ lossPercent, jitterMs, roundTripMs }: Omit<Quality, 'mos'>): number {
  // Mouth to ear: half the round trip, a jitter buffer, and one packet.
  const delayMs = roundTripMs / 2 + 2 * jitterMs + 20;
  const delayImpairment = 0.024 * delayMs + 0.11 * Math.max(0, delayMs - 177.3);
  const lossImpairment = (95 * lossPercent) / (lossPercent + 25.1);
  const r = clamp(93.2 - delayImpairment - lossImpairment, 0, 100);
  return clamp(1 + 0.035 * r + 7e-6 * r * (r - 60) * (100 - r), 1, 4.5);
}

/** Nothing if no audio came in between, as on hold. Loss is that of the worse direction. */
export function sampleBetween(before: Counters, after: Counters): Quality | undefined {
  const received = after.packetsReceived - before.packetsReceived;
  if (received <= 0) return undefined;
  // Late and duplicate packets make the total go down (RFC 3550, 6.4.1).
  const lost = Math.max(0, after.packetsLost - before.packetsLost);
  const measured = {
    lossPercent: clamp(100 * Math.max(lost / (lost + received), after.uplinkLoss), 0, 100),
    jitterMs: clamp(after.jitterMs, 0, 60_000),
    roundTripMs: clamp(after.roundTripMs, 0, 60_000),
  };
  return { ...measured, mos: estimateMos(measured) };
}

/** The last five one-second samples. It warns when three are bad, so that one hiccup does not. */
export class QualityWindow {
  private samples: Quality[] = [];

  add(sample: Quality): QualityReading {
    const samples = (this.samples = [...this.samples, sample].slice(-windowSize));
    const mean = (key: keyof Quality) =>
      Math.round((100 * samples.reduce((sum, each) => sum + each[key], 0)) / samples.length) / 100;
    return {
      lossPercent: mean('lossPercent'),
      jitterMs: mean('jitterMs'),
      roundTripMs: mean('roundTripMs'),
      mos: mean('mos'),
      warnings: limits
        .filter(([, isBad]) => samples.filter(isBad).length >= samplesToWarn)
        .map(([name]) => name),
    };
  }
}
