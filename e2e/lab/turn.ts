import { randomBytes } from 'node:crypto';
import type { Lab } from './lab.js';
import { labAddress, takePorts } from './ports.js';
import { isListening, makeFolder, Program } from './program.js';

/** A coturn that browsers reach over TCP, and that takes credentials made from `secret`. */
export async function startTurn(lab: Lab) {
  const [port, secret, folder] = [takePorts(20), randomBytes(16).toString('hex'), makeFolder('coturn')];
  const args = `-n --no-cli --no-tls --no-dtls --no-udp --verbose --log-file=stdout --relay-threads=1
    --listening-ip=${labAddress} --listening-port=${port} --min-port=${port + 2} --max-port=${port + 19}
    --realm=turn.test --use-auth-secret --static-auth-secret=${secret} --db=${folder}/db --pidfile=${folder}/pid`;
  const coturn = new Program('turnserver', args.split(/\s+/));
  lab.defer(() => coturn.kill());
  lab.report('coturn', () => coturn.output);
  await coturn.ready(() => isListening(labAddress, port));
  return { url: `turn:${labAddress}:${port}?transport=tcp`, secret };
}
