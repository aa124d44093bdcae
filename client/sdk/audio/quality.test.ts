import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { qualitySchema } from '../../../protocol/phone.js';
import { countersOf, type Counters } from './counters.js';
import { Pulse } from './pulse.js';
import { estimateMos, QualityWindow, sampleBetween } from './quality.js';

const zero = countersOf(new Map() as unknown as RTCStatsReport, 0);
const counters = (change: Partial<Counters>): Counters => ({ ...zero, ...change });
const good = { lossPercent: 0, jitterMs: 2, roundTripMs: 20, mos: 4.4 };

describe('quality', () => {
  it('rates a clean path about 4.4, and a lossy or slow one lower', () => {
    expect(estimateMos(good)).toBeCloseTo(4.4, 1);
    expect(estimateMos({ ...good, lossPercent: 20 })).toBeLessThan(3);
    expect(estimateMos({ ...good, roundTripMs: 1000 })).toBeLessThan(3);
  });

  it('takes the loss of the worse direction, and no sample from silence', () => {
    const after = counters({ packetsReceived: 45, packetsLost: 5 });
    expect(sampleBetween(zero, after)?.lossPercent).toBe(10);
    expect(sampleBetween(zero, { ...after, uplinkLoss: 0.25 })?.lossPercent).toBe(25);
    expect(sampleBetween(after, after)).toBeUndefined();
  });

  it('only makes readings that the gateway accepts', () => {
    const figure = fc.integer({ min: -1e6, max: 1e6 });
    const figures = fc.record({
      packetsReceived: fc.integer({ min: 1 }),
      packetsLost: figure,
      jitterMs: figure,
      roundTripMs: figure,
    });
    fc.assert(
      fc.property(figures, (change) => {
        const reading = new QualityWindow().add(sampleBetween(zero, counters(change))!);
        expect(qualitySchema.safeParse(reading).error).toBeUndefined();
      }),
    );
  });

  it.each([
    ['loss', { lossPercent: 1.1 }],
    ['jitter', { jitterMs: 31 }],
    ['round-trip', { roundTripMs: 401 }],
    ['mos', { mos: 2.9 }],
  ])('warns of %s while three of five samples show it', (warning, change) => {
    const recent = new QualityWindow();
    const bad = { ...good, ...change };
    const warnings = [bad, good, bad, good, bad, good].map((sample) => recent.add(sample).warnings);
    expect(warnings).toEqual([[], [], [], [], [warning], []]);
  });
});

describe('a path', () => {
  const verdicts = (...changes: Partial<Counters>[]) => {
    const pulse = new Pulse();
    return changes.map((change, poll) => pulse.isDead(counters({ ...change, at: poll * 500 })));
  };
  const asked = { checksSent: 1 };

  it('is dead when neither audio nor the answer to an ICE check comes', () => {
    expect(verdicts({}, asked, asked, asked)).toEqual([false, false, false, true]);
  });

  it('is alive when it is only quiet', () => {
    const answered = { ...asked, checksAnswered: 1 };
    expect(verdicts({}, asked, answered, answered, answered)).not.toContain(true);
  });

  it('is alive when a check is lost but audio comes', () => {
    expect(
      verdicts({}, asked, ...[1, 2, 3].map((packetsReceived) => ({ ...asked, packetsReceived }))),
    ).not.toContain(true);
  });
});
