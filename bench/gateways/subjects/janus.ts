import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import type { Kamailio } from '../../../e2e/lab/kamailio.js';
import { keepPorts, labAddress } from '../../../e2e/lab/ports.js';
import { isListening, makeFolder, Program } from '../../../e2e/lab/program.js';
import type { Subject } from './subject.js';

export interface JanusOptions {
  /** A fixed pool of event loops, one for each core, in place of a thread for each caller. */
  pooled: boolean;
}

/** Where Debian has put Janus's modules. */
const installed = (): string =>
  dirname(/plugins_folder = "(.*?)"/.exec(readFileSync('/etc/janus/janus.jcfg', 'utf8'))![1]!);

/** A folder with this one module of the installed ones, so that no other takes memory or time. */
function only(folder: string, kind: 'plugins' | 'transports', module: string): string {
  const own = join(folder, kind);
  mkdirSync(own);
  const from = join(installed(), kind);
  const file = readdirSync(from).find((name) => name === `libjanus_${module}.so`);
  if (!file) throw new Error(`Janus has no ${module} module in ${from}.`);
  symlinkSync(join(from, file), join(own, file));
  return own;
}

export async function startJanus(pbx: Kamailio, { pooled }: JanusOptions): Promise<Subject> {
  const folder = makeFolder('janus');
  const port = keepPorts();
  const files = {
    janus: `
      general: {
        plugins_folder = "${only(folder, 'plugins', 'sip')}"
        transports_folder = "${only(folder, 'transports', 'websockets')}"
        loggers_folder = "${folder}"
        debug_level = 2
        ${pooled ? `event_loops = ${availableParallelism()}` : ''}
      }
      nat: { ice_lite = true }`,
    'janus.plugin.sip': 'general: { local_ip = "127.0.0.1"; rtp_port_range = "24000-27999"; events = false }',
    'janus.transport.websockets': `general: { json = "compact"; ws = true; ws_port = ${port} }`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, `${name}.jcfg`), text);
  // FreeSWITCH installs a Sofia-SIP of the same name and another layout, with which Janus cannot log in.
  const env = { ...process.env, LD_LIBRARY_PATH: dirname(installed()) };
  const program = new Program('janus', ['-F', folder, '-C', join(folder, 'janus.jcfg'), '-i', labAddress], {
    env,
  });
  await program.ready(() => isListening('127.0.0.1', port));
  return {
    access: { kind: 'janus', url: `ws://127.0.0.1:${port}`, domain: pbx.domain, secret: pbx.passwordOf('') },
    pids: [program.child.pid!],
    // Each caller registers its own account.
    provide: () => Promise.resolve(),
    stop: async () => void (await program.kill()),
  };
}
