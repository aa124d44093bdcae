import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { Access } from './admin/access.js';
import { History } from './calls/history.js';
import { LiveCalls } from './calls/live-calls.js';
import { PreparedPaths } from './calls/prepared-paths.js';
import { Visits } from './calls/visits.js';
import { joinCluster } from './cluster/cluster.js';
import type { Config } from './config.js';
import { startPracticePbx, type PracticePbx } from './demo/practice-pbx.js';
import { Dialer } from './dialer/dialer.js';
import { Drain } from './drain.js';
import { EmbeddedSipStack } from './engine/embedded/sip/stack.js';
import { startEngine } from './engines.js';
import { createApp } from './http/app.js';
import { phoneSocket } from './http/phone-socket.js';
import { addressReader } from './http/visitor.js';
import { answerWithMenus } from './menus/run/answering.js';
import { LiveMenus } from './menus/run/live-menus.js';
import { Lines } from './pool/lines.js';
import { Recordings } from './recordings/recordings.js';
import { Reloader } from './reloader.js';
import { startReporting } from './reporting/reporting.js';
import { createDns } from './sip/locate.js';
import { SipTracer } from './sip/trace.js';
import { UserAgents } from './sip/user-agents.js';
import { startSpeech } from './speech/start.js';
import { openStore } from './store/store.js';
import { Changes } from './util/changes.js';
import { systemClock as clock } from './util/clock.js';
import { listenError } from './util/errors.js';
import type { Log } from './util/log.js';

export interface Gateway {
  softphone?: PracticePbx['softphone'];
  /** Of the one-time link, while the console has no password. */
  setupCode?: string;
  drain: Drain;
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
    return { ...(await wire(config, log, closers)), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** A proxy must be the one to close an idle connection, or it may send a request into it. Caddy waits two minutes. */
const keepAliveMs = 130_000;

/** The port is taken first, since a busy one is the likeliest fault. */
async function listen({ host, port, tlsCertFile: cert, tlsKeyFile: key }: Config): Promise<http.Server> {
  const server = cert ? https.createServer({ cert, key }) : http.createServer();
  server.keepAliveTimeout = keepAliveMs;
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw listenError(
      error,
      { protocol: 'TCP', host, port },
      { host: 'RINGDOWN_HOST', port: 'RINGDOWN_PORT' },
    );
  });
  return server;
}

async function wire(config: Config, log: Log, closers: Closers): Promise<Omit<Gateway, 'close'>> {
  const server = await listen(config);
  const starting: http.RequestListener = (_request, response) =>
    response.writeHead(503).end('Ringdown is starting.');
  server.on('request', starting);
  closers.push(() => server.close().closeAllConnections());
  const store = await openStore(config);
  closers.push(() => store.close());
  const tracer = new SipTracer(clock);
  const engine = await startEngine(config, { clock, log, tap: tracer.tap });
  closers.push(() => engine.close());
  const cluster = await joinCluster({ config, store, clock, log });
  closers.push(() => cluster.close());
  const { ownership, ledger, custody, phonesElsewhere } = cluster;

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
  const lines = new Lines({ agents, stack, clock, maxWaiting: config.queueLength, custody });
  const { gatewayAddress, demo, adminToken, trustedProxies } = config;
  const history = new History({ store: cluster.callStore, tracer, clock, log });
  const changes = new Changes(clock);
  const reporting = startReporting({ store, lines, history, changes, clock, log, cluster });
  closers.push(
    () => reporting.close(),
    () => history.close(),
  );
  const speech = startSpeech(config, { clock, log });
  closers.push(() => speech.close());
  const recordings = new Recordings({
    store: store.recordings,
    voice: speech.voice,
    history,
    changes,
    clock,
    log,
  });
  closers.push(() => recordings.close());
  const mediaTimeoutMs = config.mediaTimeoutSeconds * 1000;
  const calls = new LiveCalls({ history, clock });
  const services = { media, lines, ledger, history, calls, clock, log, gatewayAddress, mediaTimeoutMs };
  const menus = new LiveMenus({
    ...services,
    speech,
    prompts: store.prompts,
    takeMessage: (leg, about) => recordings.takeMessage(leg, about),
  });
  const callServices = { ...services, menus, recordings };
  answerWithMenus(callServices);
  const visits = new Visits({ ...callServices, secrets, ice: config, phonesElsewhere });

  const drain = new Drain({ calls, visits, agents, clock, log });

  const startPractice = (): Promise<PracticePbx> =>
    startPracticePbx({
      port: config.demoPort,
      mediaAddress: gatewayAddress,
      secrets,
      clock,
      openStack: (sipHost) => EmbeddedSipStack.open({ sipHost, sipPort: 0, clock, log }),
    });
  const reloader = new Reloader({ demo, store, lines, visits, menus, changes, clock, log, startPractice });
  closers.push(() => reloader.close());
  await reloader.start();
  const missing = (): string[] => [...drain.missing(), ...cluster.missing(), ...engine.missing()];
  const fleet = await cluster.serve({ lines, visits, calls, history, changes, reloader, missing });
  const { voice } = speech;
  const dialer = new Dialer({
    ...callServices,
    store,
    voice,
    ownership,
    peers: cluster.peers,
    changes,
    ice: config,
  });
  closers.push(() => dialer.close());
  await dialer.reload();

  if (adminToken && adminToken.length < 16)
    log.warn('RINGDOWN_ADMIN_TOKEN is short enough to guess. Make one with: openssl rand -hex 24');
  const access = new Access(store, { clock, adminToken });
  const app = createApp({
    speech,
    ...{ store, lines, visits, calls, history, access, changes, reloader, clock, log, ...reporting },
    ...{ cluster, fleet },
    engine: {
      name: config.engine,
      missing,
      usage: () => engine.usage(),
    },
    ...{ dialer, voice },
    addressOf: addressReader(trustedProxies),
  });
  const setupCode = (await access.hasPassword()) ? undefined : await access.reset();
  const prepared = new PreparedPaths({ media, clock, most: config.preparedPaths });
  server.off('request', starting).on('request', app);
  server.on(
    'upgrade',
    phoneSocket({ visits, prepared, signIns: dialer.signIns, trustedProxies, clock, log }),
  );
  return { softphone: reloader.practice?.softphone, setupCode, drain };
}
