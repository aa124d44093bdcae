import { setTimeout as sleep } from 'node:timers/promises';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { History } from '../calls/history.js';
import type { Lines } from '../pool/lines.js';

/** Node's own metrics wake the process 100 times a second to time its event loop, so they start at the first scrape. */
class GatewayRegistry extends Registry {
  private started?: Promise<void>;

  override async metrics(): Promise<string> {
    await (this.started ??= this.start());
    return super.metrics();
  }

  private start(): Promise<void> {
    collectDefaultMetrics({ register: this });
    // The event loop's figures mean nothing until it has been timed twice.
    return sleep(50);
  }
}

/** None reads the database, so they can be had while it is away. */
export function createMetrics(context: { lines: Lines; history: History; missing(): string[] }): Registry {
  const { lines, history } = context;
  const registry = new GatewayRegistry();
  const named = (name: string, help: string) => ({ name: `ringdown_${name}`, help, registers: [registry] });
  const gauge = (name: string, help: string, labelNames: string[], collect: (gauge: Gauge) => void): void => {
    const made: Gauge = new Gauge({ ...named(name, help), labelNames, collect: () => collect(made) });
  };
  const byPool = (set: (gauge: Gauge, pool: string) => void) => (gauge: Gauge) => {
    gauge.reset();
    for (const id of lines.storedPoolIds) set(gauge, id);
  };

  gauge('ready', 'Whether the engine can carry calls.', [], (ready) =>
    ready.set(Number(context.missing().length === 0)),
  );
  gauge('calls_live', 'Calls under way.', [], (live) => live.set(history.live.length));
  gauge(
    'visitors_waiting',
    'Visitors who wait for a line.',
    ['pool'],
    byPool((waiting, pool) => waiting.set({ pool }, lines.pool(pool).counts.waiting)),
  );
  gauge(
    'lines',
    'Lines, by state.',
    ['pool', 'state'],
    byPool((count, pool) => {
      const census = lines.ownCensus(pool);
      for (const state of ['free', 'leased', 'failing', 'starting'] as const)
        count.set({ pool, state }, census[state]);
    }),
  );

  const calls = new Counter({
    ...named('calls_total', 'Calls that have ended.'),
    labelNames: ['site', 'direction', 'outcome'],
  });
  const talk = new Counter({
    ...named('talk_seconds_total', 'Time from answer to end.'),
    labelNames: ['site', 'direction'],
  });
  const audio = new Histogram({
    ...named('audio_setup_seconds', "From an outgoing call's start until the browser's audio is connected."),
    buckets: [0.05, 0.1, 0.2, 0.5, 1, 2, 5],
  });
  const mos = new Histogram({
    ...named('call_mos', 'The MOS of calls, as browsers estimate it.'),
    buckets: [2, 3, 3.5, 4, 4.3],
  });
  history.on(
    'milestone',
    (milestone, { site, direction, state, answeredAt, endedAt = '', setup, quality }) => {
      if (milestone !== 'call.ended') return;
      calls.inc({ site, direction, outcome: state });
      if (answeredAt)
        talk.inc({ site, direction }, Math.max(0, Date.parse(endedAt) - Date.parse(answeredAt)) / 1000);
      if (direction === 'out' && setup?.audioMs !== undefined) audio.observe(setup.audioMs / 1000);
      if (quality) mos.observe(quality.mos);
    },
  );
  return registry;
}
