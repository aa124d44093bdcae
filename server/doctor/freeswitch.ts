import type { Config } from '../config.js';
import type { ControlSocket, FreeSwitchOptions } from '../engine/engine.js';
import { Srf } from '../engine/freeswitch/libraries.js';
import { Server } from '../engine/freeswitch/media/server.js';
import { within, type Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { bindUdp, hostPort } from '../util/network.js';
import type { Announcer } from './addresses.js';
import { fault, ok, patienceMs, type Finding } from './finding.js';

const at = ({ host, port }: ControlSocket): string => hostPort({ address: host, port });

/** Not the engine's own connection: that asks for requests, and would be dealt a share of the incoming calls. */
async function checkDrachtio(target: ControlSocket, clock: Clock): Promise<Finding> {
  const name = `drachtio at ${at(target)}`;
  const failed = (cause: string): Finding =>
    fault(`${name} cannot be used: ${cause}.`, 'Start it, and check the address in RINGDOWN_DRACHTIO_URL.');
  const srf = new Srf();
  const outcome = new Promise<Finding>((resolve) => {
    srf.on('error', (error) => resolve(failed(messageOf(error))));
    srf.on('close', () => resolve(failed('it closed the connection')));
    srf.on('connect', (error: unknown, listeners: string) =>
      resolve(
        error
          ? fault(`${name} refuses the secret.`, 'Put its DRACHTIO_SECRET in RINGDOWN_DRACHTIO_URL.')
          : ok(`${name} takes the secret, and has SIP on ${listeners.replaceAll(',', ', ')}.`),
      ),
    );
  });
  srf.connect({ ...target, reconnect: { maxAttempts: 1 } });
  srf.app.client.wp.on('connect', (socket: { destroy(): void }) => void outcome.then(() => socket.destroy()));
  return (await within(clock, patienceMs, outcome)) ?? failed('it does not answer');
}

/** A connection owns only the channels that it makes, so closing this one ends no call. */
async function checkServer(
  target: ControlSocket,
  options: FreeSwitchOptions,
): Promise<{ finding: Finding; announcer?: Announcer }> {
  const name = `FreeSWITCH at ${at(target)}`;
  const server = new Server(target, options);
  if (await server.opened) {
    server.end('the check is over');
    return {
      finding: ok(`${name} takes the secret, and its SIP profile runs.`),
      announcer: server.addresses,
    };
  }
  const mend =
    'Run freeswitch/start-freeswitch.sh, and put its address and secret in RINGDOWN_FREESWITCH_URLS.';
  return { finding: fault(`${name} cannot be used: ${server.fault}.`, mend) };
}

/** Also gives what each media server that answers would announce. */
export async function checkFreeSwitch(
  config: Config,
  context: { clock: Clock; log: Log },
): Promise<{ findings: Finding[]; announcers: Announcer[] }> {
  const { drachtioUrl: drachtio, freeswitchUrls: freeswitches, gatewayAddress } = config;
  const unusable = (text: string, mend: string) => ({ findings: [fault(text, mend)], announcers: [] });
  if (!drachtio || freeswitches.length === 0) {
    const mend = 'Set both RINGDOWN_DRACHTIO_URL and RINGDOWN_FREESWITCH_URLS.';
    return unusable(`No ${drachtio ? 'FreeSWITCH' : 'drachtio'} is named.`, mend);
  }
  if (!(await bindUdp(gatewayAddress, 0).catch(() => undefined))?.close()) {
    const mend = 'Set RINGDOWN_GATEWAY_ADDRESS to the address at which FreeSWITCH reaches this machine.';
    return unusable(`${gatewayAddress} is not an address of this machine.`, mend);
  }
  const options = { ...config, ...context, drachtio, freeswitches };
  const [signalling, ...servers] = await Promise.all([
    checkDrachtio(drachtio, context.clock),
    ...freeswitches.map((target) => checkServer(target, options)),
  ]);
  return {
    findings: [signalling, ...servers.map(({ finding }) => finding)],
    announcers: servers.flatMap(({ announcer }) => announcer ?? []),
  };
}
