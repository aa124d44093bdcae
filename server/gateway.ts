import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { History } from './calls/history.js';
import { Visits } from './calls/visits.js';
import type { Config } from './config.js';
import { startPracticePbx, type PracticePbx } from './demo/practice-pbx.js';
import { EmbeddedSipStack } from './engine/embedded/sip/stack.js';
import { startEngine } from './engines.js';
import { createApp } from './http/app.js';
import { phoneSocket } from './http/phone-socket.js';
import { Lines } from './pool/lines.js';
import { Reloader } from './reloader.js';
import { createDns } from './sip/locate.js';
import { UserAgents } from './sip/user-agents.js';
import { Ledger } from './sites/ledger.js';
import { openStore } from './store/store.js';
import { systemClock as clock } from './util/clock.js';
import { listenError } from './util/errors.js';
import type { Log } from './util/log.js';

export interface Gateway {
  softphone?: PracticePbx['softphone'];
  close(): Promise<void>;
}

type Closers = (() => unknown)[];

/** Wires the parts together. If one cannot start, those before it are closed again. */
export async function startGateway(config: Config, log: Log): Promise<Gateway> {
  const closers: Closers = [];
  const close = async (): Promise<void> => {
    for (const closer of closers.splice(0).reverse()) await closer();
  };
  try {
    return { softphone: (await wire(config, log, closers))?.softphone, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** The port is taken first, so that a second gateway stops before it touches the first one's data or lines. */
async function listen({ host, port, tlsCertFile: cert, tlsKeyFile: key }: Config): Promise<http.Server> {
  const server = cert ? https.createServer({ cert, key }) : http.createServer();
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw listenError(
      error,
      { protocol: 'TCP', host, port },
      { host: 'RINGDOWN_HOST', port: 'RINGDOWN_PORT' },
    );
  });
  return server;
}

async function wire(config: Config, log: Log, closers: Closers): Promise<PracticePbx | undefined> {
  const server = await listen(config);
  const starting: http.RequestListener = (_request, response) =>
    response.writeHead(503).end('Ringdown is starting.');
  server.on('request', starting);
  closers.push(() => server.close().closeAllConnections());
  const store = await openStore(config);
  closers.push(() => store.close());
  const engine = await startEngine(config, { clock, log });
  closers.push(() => engine.close());

  const { sip: stack, media } = engine;
  const { secrets } = store;
  const dns = createDns(config.dnsServers);
  const agents = new UserAgents({
    stack,
    dns,
    clock,
    log,
    secretFor: (id) => secrets.derive(`contact ${id}`),
  });
  const lines = new Lines({ agents, stack, clock, maxWaiting: config.queueLength });
  const ledger = new Ledger(store.charges, { clock, log });
  await ledger.load();
  await store.calls.closeInterrupted();
  const { gatewayAddress, demo, adminToken, trustedProxies } = config;
  const history = new History(store.calls, { clock, log });
  const mediaTimeoutMs = config.mediaTimeoutSeconds * 1000;
  const visits = new Visits({
    media,
    lines,
    ledger,
    history,
    clock,
    log,
    gatewayAddress,
    mediaTimeoutMs,
    ice: config,
  });

  const startPractice = (): Promise<PracticePbx> =>
    startPracticePbx({
      port: config.demoPort,
      mediaAddress: gatewayAddress,
      secrets,
      clock,
      openStack: (sipHost) => EmbeddedSipStack.open({ sipHost, sipPort: 0, clock, log }),
    });
  const reloader = new Reloader({ demo, store, lines, visits, clock, log, startPractice });
  closers.push(() => reloader.close());
  await reloader.start();

  const app = createApp({
    store,
    lines,
    adminToken,
    log,
    reload: () => reloader.reload(),
    missing: () => engine.missing(),
    status: () => ({ engine: config.engine, ...visits.counts, ...lines.counts, ...engine.usage() }),
  });
  server.off('request', starting).on('request', app);
  server.on('upgrade', phoneSocket({ visits, trustedProxies, clock, log }));
  return reloader.practice;
}
