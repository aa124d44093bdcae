import type { Topic } from '../../../protocol/admin.js';
import { callbackTag } from '../../store/kinds.js';
import { Timer } from '../../util/clock.js';
import { authenticate } from '../auth.js';
import type { ApiContext, Handlers } from './context.js';
import { openApiDocument } from './openapi.js';

/** Under the idle time-outs of proxies. */
const heartbeatMs = 15_000;

export function overviewHandlers(
  context: ApiContext,
): Handlers<'getOverview' | 'getStatistics' | 'getStatus' | 'listGateways' | 'watchChanges' | 'getOpenApi'> {
  const { store, lines, visits, fleet, engine, changes } = context;
  return {
    getOverview: async () => ({
      engine: engine.name,
      missing: engine.missing(),
      practice: context.reloader.practice !== undefined,
      accounts: (await store.accounts.listed()).length,
      lines: lines.census(),
      calls: await fleet.liveCalls(),
      openCallbacks: await store.callbacks.count(callbackTag(false)),
    }),

    getStatistics: ({ query }) => context.charts.read(query.range),
    getStatus: () => ({ engine: engine.name, ...visits.counts, ...lines.counts, ...engine.usage() }),
    listGateways: () => fleet.gateways(),
    getOpenApi: () => openApiDocument(),

    watchChanges({ request, response }) {
      // The credentials are checked at each write, so that signing out or revoking a token ends the stream.
      const write = (text: string): void =>
        void authenticate(context.access, request).then(
          () =>
            response.writableNeedDrain ? response.destroy() : response.writableEnded || response.write(text),
          () => response.end(),
        );
      const send = (topics: Topic[]): void => write(`data: ${JSON.stringify(topics)}\n\n`);
      const heartbeat = new Timer(context.clock);
      if (response.closed) return;
      response.type('text/event-stream').set('X-Accel-Buffering', 'no').write('retry: 2000\n\n');
      changes.on('changed', send);
      heartbeat.every(heartbeatMs, () => send([]));
      response.on('close', () => {
        changes.off('changed', send);
        heartbeat.clear();
      });
    },
  };
}
