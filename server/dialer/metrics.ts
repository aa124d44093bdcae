import { Counter, Gauge, type Registry } from 'prom-client';
import { agentStates } from '../../protocol/agent-socket.js';
import type { Dialer } from './dialer.js';
import type { Report } from './views.js';

/** Of this gateway's part in each campaign. */
export function addDialerMetrics(registry: Registry, dialer: Dialer): void {
  const named = (name: string, help: string, ...labels: string[]) => ({
    ...{ name: `ringdown_campaign_${name}`, help, registers: [registry] },
    labelNames: ['campaign', ...labels],
  });
  const gauge = (
    name: string,
    help: string,
    read: (report: Report) => [state: string, count: number][],
  ): void => {
    const made: Gauge = new Gauge({
      ...named(name, help, 'state'),
      collect() {
        made.reset();
        for (const [campaign, report] of dialer.reports)
          for (const [state, count] of read(report)) made.set({ campaign, state }, count);
      },
    });
  };
  gauge('calls', 'Calls to contacts that are under way.', ({ calls }) => Object.entries(calls));
  gauge('agents', 'Agents, by state.', ({ agents }) =>
    agentStates.map((state) => [state, agents.filter((agent) => agent.state === state).length]),
  );

  const attempts = new Counter(named('attempts_total', 'Attempts that have ended.', 'outcome'));
  const answered = new Counter(named('answered_total', 'Calls that contacts have answered.'));
  const abandoned = new Counter(named('abandoned_total', 'Answered calls that count as abandoned.'));
  dialer.on('outcome', (campaign, outcome) => attempts.inc({ campaign, outcome }));
  dialer.on('served', (campaign, served) => {
    answered.inc({ campaign });
    abandoned.inc({ campaign }, Number(served.abandoned));
  });
}
