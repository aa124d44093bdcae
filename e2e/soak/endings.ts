/** The ways in which the soak's calls end, and the far ends that they need. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Gateway } from '../lab/gateway.js';
import { expect, takePorts } from '../lab/index.js';
import type { Lab } from '../lab/lab.js';
import { busyPorts } from '../lab/ports.js';
import { makeFolder, Program } from '../lab/program.js';
import type { RtpParty } from '../lab/rtp-party.js';
import { Script } from '../lab/sipp-script.js';
import type { Caller } from './caller.js';

const numbers = { echo: '2001', hangsUp: '2002', takesHold: '2003', rings: '2004' };

/** Kamailio, and SIPps that take any number of calls and echo their audio. */
export async function startFarEnds(lab: Lab) {
  const firstRule = `if ($rU == "${numbers.rings}" && is_present_hf("Proxy-Authorization") && is_method("INVITE")) sl_send_reply("180", "Ringing");`;
  // Nothing listens behind the number that rings, so Kamailio must send the 487 by itself.
  const parameters = 'modparam("tm", "cancel_b_method", 0)';
  const pbx = await lab.ownPbx({ untraced: true, firstRule, parameters });
  await pbx.route(numbers.rings, takePorts());
  const scripts: Record<string, (script: Script) => unknown> = {
    [numbers.echo]: (s) => s.answer().accept('BYE'),
    [numbers.hangsUp]: (s) => s.answer().accept('INFO').ask('BYE'),
    [numbers.takesHold]: (s) => s.answer().accept('INVITE').accept('INVITE').accept('BYE'),
  };
  for (const [number, write] of Object.entries(scripts)) {
    const [port, folder] = [takePorts(8), makeFolder('sipp')];
    const rtp = { port: port + 2 } as RtpParty;
    const script = new Script({ number, proxy: pbx.domain }, rtp, () => rtp);
    write(script);
    writeFileSync(join(folder, 'scenario.xml'), `${script}`.replaceAll('[pid]', '[pid]-[call_number]'));
    const args = `${pbx.domain} -sf scenario.xml -nostdin -default_behaviors none -rtp_echo -timer_resol 20
      -i 127.0.0.1 -p ${port} -ci 127.0.0.1 -cp ${port + 1} -mp ${rtp.port}`;
    const sipp = new Program('sipp', args.split(/\s+/), { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'] });
    lab.defer(() => sipp.kill());
    await sipp.ready(() => busyPorts().includes(port));
    await pbx.route(number, port);
  }
}

export interface Scene {
  caller: Caller;
  gateway: Gateway;
  /** A second visitor, and the number of their line. */
  another(): Promise<[Caller, string]>;
}

async function talk(caller: Caller, number: string) {
  caller.dial(number);
  const call = await caller.reaches('in-call');
  await caller.hears(caller);
  return call;
}

async function ends(caller: Caller, state: string, cause: string, by?: string) {
  if (by) caller.send({ type: by });
  expect(await caller.outcome()).toMatchObject({ state, cause });
}

async function ringAnother({ caller, another }: Scene) {
  const [callee, number] = await another();
  caller.dial(number);
  await callee.reaches('incoming');
  return callee;
}

const refused =
  (number: string, state: string, cause: string) =>
  ({ caller }: Scene) => {
    caller.dial(number);
    return ends(caller, state, cause);
  };

/** Each with its share of a hundred calls. */
export const endings: Record<string, [number, (scene: Scene) => Promise<void>]> = {
  'the visitor hangs up': [
    25,
    async ({ caller }) => {
      await talk(caller, numbers.echo);
      await ends(caller, 'completed', 'local', 'hang-up');
    },
  ],
  'the far end hangs up, at a key': [
    20,
    async ({ caller }) => {
      await talk(caller, numbers.hangsUp);
      caller.send({ type: 'dtmf', digit: '1' });
      await ends(caller, 'completed', 'remote');
    },
  ],
  'hold, resume and hang up': [
    8,
    async ({ caller }) => {
      await talk(caller, numbers.takesHold);
      for (const type of ['hold', 'resume']) caller.send({ type });
      await caller.reaches('local-held');
      await caller.reaches('in-call');
      await caller.hears(caller);
      await ends(caller, 'completed', 'local', 'hang-up');
    },
  ],
  'an admin hangs up': [
    3,
    async ({ caller, gateway }) => {
      await gateway.api('POST', `/calls/${(await talk(caller, numbers.echo)).id}/hang-up`);
      await ends(caller, 'completed', 'ended-by-admin');
    },
  ],
  'the page closes': [
    1,
    async ({ caller }) => {
      await talk(caller, numbers.echo);
      caller.send({ type: 'leaving' });
      caller.socket.close();
    },
  ],
  'cancelled while it rings': [
    10,
    async ({ caller }) => {
      caller.dial(numbers.rings);
      await caller.reaches('ringing');
      await ends(caller, 'cancelled', 'local', 'hang-up');
    },
  ],
  'cancelled during set-up': [
    8,
    ({ caller }) => {
      caller.dial(numbers.rings);
      return ends(caller, 'cancelled', 'local', 'hang-up');
    },
  ],
  busy: [10, refused('4486', 'busy', 'remote')],
  'not found': [5, refused('4404', 'not-found', 'remote')],
  'not allowed': [2, refused('999', 'not-allowed', 'number-not-allowed')],
  'another line answers and hangs up': [
    5,
    async (scene) => {
      const [{ caller }, callee] = [scene, await ringAnother(scene)];
      callee.answer();
      await Promise.all([caller.hears(callee), callee.hears(caller), callee.reaches('in-call')]);
      await ends(callee, 'completed', 'local', 'hang-up');
      await ends(caller, 'completed', 'remote');
    },
  ],
  'another line declines': [
    3,
    async (scene) => {
      await ends(await ringAnother(scene), 'rejected', 'local', 'hang-up');
      await ends(scene.caller, 'rejected', 'remote');
    },
  ],
};
