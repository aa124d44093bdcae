import { newAccountSchema } from '../../protocol/accounts.js';
import type { Group } from '../../protocol/groups.js';
import type { Menu } from '../../protocol/menus.js';
import type { SipStack } from '../engine/sip-stack.js';
import type { LineAccount } from '../pool/line.js';
import type { Secrets } from '../store/secrets.js';
import type { Clock } from '../util/clock.js';
import { listenError } from '../util/errors.js';
import { bindUdp, hostPort, type Address } from '../util/network.js';
import {
  busyNumber,
  echoNumber,
  menuNumber,
  practiceNumbers,
  softphoneNumber,
  tabNumbers,
} from './directory.js';
import { answerWithEcho } from './echo.js';
import { PracticeProxy } from './proxy.js';
import { sampleGroup, sampleMenu } from './sample-menu.js';

const host = '127.0.0.1';
const usualPort = 15060;

export interface PracticeOptions {
  /** Without one, the usual port, or any if that is taken. */
  port?: number;
  /** Where the media server reaches the echo's RTP. */
  mediaAddress: string;
  secrets: Secrets;
  clock: Clock;
  /** A stack of its own on `host`, at any port, for the echo. */
  openStack(host: string): Promise<SipStack & { readonly port: number; close(): void }>;
}

export interface PracticePbx {
  accounts: LineAccount[];
  menus: Menu[];
  groups: Group[];
  softphone: { server: string; user: string; password: string };
  close(): void;
}

/** A small PBX on loopback, with real SIP and RTP, so that the first call has something to reach. */
export async function startPracticePbx(options: PracticeOptions): Promise<PracticePbx> {
  const { port, secrets, clock, mediaAddress } = options;
  const socket = await bindUdp(host, port ?? usualPort).catch((error: unknown) => {
    if (port === undefined) return bindUdp(host, 0);
    throw listenError(
      error,
      { protocol: 'UDP', host, port },
      { host: 'RINGDOWN_DEMO', port: 'RINGDOWN_DEMO_PORT' },
    );
  });
  const stack = await options.openStack(host);
  const echo: Address = { address: host, port: stack.port };
  const contact = `<sip:${echoNumber}@${hostPort(echo)}>`;
  stack.on('invite', (invite) => void answerWithEcho(invite, { clock, mediaAddress, contact }));

  const passwordOf = (user: string): string => secrets.derive(`practice ${user}`).slice(0, 12);
  const passwords = new Map(
    [softphoneNumber, menuNumber, ...tabNumbers].map((user) => [user, passwordOf(user)]),
  );
  const services = new Map<string, Address | number>().set(echoNumber, echo).set(busyNumber, 486);
  new PracticeProxy(socket, { clock, passwords, services });

  const domain = hostPort(socket.address());
  const accountFor = (username: string): LineAccount => ({
    ...newAccountSchema.parse({
      username,
      password: passwordOf(username),
      domain,
      displayName: `Practice ${username}`,
    }),
    id: `practice ${username} ${domain}`,
    practice: practiceNumbers,
  });
  return {
    accounts: [
      ...tabNumbers.map(accountFor),
      { ...accountFor(menuNumber), menu: sampleMenu.id, pool: sampleMenu.pool },
    ],
    menus: [sampleMenu],
    groups: [sampleGroup],
    softphone: { server: domain, user: softphoneNumber, password: passwordOf(softphoneNumber) },
    close() {
      stack.close();
      socket.close();
    },
  };
}
