/** The entry point of a media process. Its one argument is its settings, as JSON. */
import { IceUdpMuxListener, preload } from 'node-datachannel';
import { type Clock, systemClock } from '../../../util/clock.js';
import { listenError, messageOf } from '../../../util/errors.js';
import { bindUdp } from '../../../util/network.js';
import type { ProcessMessage, ProcessSettings, Request } from './ipc.js';
import { watchLoad } from './load.js';
import { Relay } from './relay.js';

const settings = JSON.parse(process.argv[2]!) as ProcessSettings;

/** Setting the system's time must not look like a pause in every stream. */
const started = performance.timeOrigin;
const steadyClock: Clock = { ...systemClock, now: () => started + performance.now() };

function tell(message: ProcessMessage): void {
  // This fails only when the gateway is gone, and `disconnect` follows.
  process.send!(message, undefined, undefined, () => undefined);
}

/** Holding the port from the start turns a failed bind, on which the library aborts, into an error. */
async function holdPort(port: number): Promise<IceUdpMuxListener> {
  // The library does not say why a bind fails; Node does.
  const probe = await bindUdp('0.0.0.0', port);
  await new Promise<void>((resolve) => probe.close(resolve));
  const listener = new IceUdpMuxListener(port);
  listener.onUnhandledStunRequest(() => undefined);
  return listener;
}

async function serve(relay: Relay, { serial, command, args }: Request): Promise<void> {
  try {
    const run = relay[command].bind(relay) as (...values: typeof args) => unknown;
    tell({ type: 'result', serial, value: await run(...args) });
  } catch (error) {
    tell({ type: 'failure', serial, message: messageOf(error) });
  }
}

// A terminal or a service manager signals the whole group. The gateway ends its calls first, and then us.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);

// Nothing here needs saving, and an orderly exit can hang or crash in the library's threads.
const quit = (): void => void process.kill(process.pid, 'SIGKILL');
process.on('disconnect', quit);
if (!process.connected) quit();

/** Exported so that it stays referenced: once collected, it would give up the port. */
export const listener = await holdPort(settings.mediaPort).catch((error: unknown) => {
  const where = { protocol: 'UDP', host: '0.0.0.0', port: settings.mediaPort } as const;
  const name = 'RINGDOWN_MEDIA_PORT';
  tell({ type: 'refused', message: listenError(error, where, { host: name, port: name }).message });
});

if (listener) {
  preload();
  const relay = new Relay(settings, steadyClock, (id, event) => tell({ type: 'event', id, event }));
  process.on('message', (request: Request) => void serve(relay, request));
  watchLoad((load) => tell({ type: 'load', load }));
  tell({ type: 'ready' });
}
