import type { Lab } from './lab.js';
import { takePorts } from './ports.js';
import { Program } from './program.js';

/** A dnsmasq that knows only `records` (its own options). Gives its address and port. */
export async function startDns(lab: Lab, records: string[]) {
  const port = takePorts();
  const alone = ['--no-daemon', '--conf-file=/dev/null', '--no-resolv', '--no-hosts', '--local=/#/'];
  const listen = ['--bind-interfaces', '--listen-address=127.0.0.1', `--port=${port}`];
  const dnsmasq = new Program('dnsmasq', [...alone, ...listen, '--log-queries', ...records]);
  lab.defer(() => dnsmasq.kill());
  lab.report('dnsmasq', () => dnsmasq.output);
  await dnsmasq.ready(() => dnsmasq.output.includes('started'));
  return `127.0.0.1:${port}`;
}
