import { pino } from 'pino';
import type { Config } from '../config.js';
import { busyNumber, echoNumber, menuNumber } from '../demo/directory.js';
import type { Gateway } from '../gateway.js';
import { messageOf } from '../util/errors.js';
import { isLoopback } from '../util/network.js';
import { gatewayUrl, programName, type Command } from './command.js';

function banner(config: Config, { softphone, setupCode }: Gateway): string {
  const { host, tlsCertFile } = config;
  const url = gatewayUrl(config);
  const admin = setupCode
    ? `Set the admin password with this one-time link: ${url}admin#setup=${setupCode}`
    : `The console is at ${url}admin`;
  const lines = ['', `Ringdown is running. Open the phone at ${url}`, admin, ''];
  if (!tlsCertFile && !isLoopback(host) && host !== 'localhost') {
    lines.push(
      'Browsers on other machines allow the microphone only over HTTPS: see docs/deployment.md.',
      '',
    );
  }
  if (!softphone) return lines.join('\n');
  return [
    ...lines,
    'The practice PBX is on. Try this:',
    `  Call ${echoNumber} to hear yourself back, or ${menuNumber} for a spoken menu. ${busyNumber} is always busy.`,
    '  Open a second tab, and call the line that it shows.',
    `  Register a softphone on this machine over UDP, and call ${softphone.user}:`,
    '',
    `  Server:   ${softphone.server}`,
    `  User:     ${softphone.user}`,
    `  Password: ${softphone.password}`,
    '',
    'To use your own PBX, follow the guide in the console, or run:',
    `  ${programName} accounts add --username 801 --domain pbx.example.com`,
    `  ${programName} sites allow 1XX`,
    '',
  ].join('\n');
}

/** The handlers stay, because npm passes on a signal that its process group has been sent already. */
function signalled(...signals: NodeJS.Signals[]): Promise<unknown> {
  return new Promise((resolve) => signals.forEach((signal) => process.on(signal, resolve)));
}

export const serve: Command = {
  name: 'serve',
  summary: 'Start the gateway (the default).',
  async run({ config }) {
    // A log on a full disk, or a pipe that has closed, must not end the calls.
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
    const log = pino(
      {
        level: config.logLevel,
        base: null,
        timestamp: pino.stdTimeFunctions.isoTime,
        formatters: { level: (level) => ({ level }) },
      },
      process.stderr,
    );
    const { startGateway } = await import('../gateway.js');
    const gateway = await startGateway(config, log);
    // One call's fault must not end all the others.
    process.on('unhandledRejection', (error) =>
      log.error({ err: error }, `Unexpected fault: ${messageOf(error)}`),
    );
    console.log(banner(config, gateway));

    // Ctrl-C stops at once, also in the middle of a drain.
    const interrupted = signalled('SIGINT', 'SIGHUP');
    const drained = signalled('SIGTERM').then(() => gateway.drain.run(config.drainSeconds));
    await Promise.race([interrupted, drained]);
    log.info('Stopping: ending calls and unregistering.');
    await gateway.close();
    process.exit(0);
  },
};
