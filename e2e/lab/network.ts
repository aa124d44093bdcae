import { execFileSync } from 'node:child_process';
import { readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from '@playwright/test';
import { lightChromiumOptions } from './browser.js';
import type { Lab } from './lab.js';
import { makeFolder, Program } from './program.js';

const worker = Number(process.env.TEST_PARALLEL_INDEX ?? 0);
const router = process.env.LAB_ROUTER_PID!;
let networks = 0;

const runIn = (pid: string | number, script: string, input?: string) =>
  execFileSync('nsenter', ['--target', `${pid}`, '--net', 'sh', '-ec', script], { input, encoding: 'utf8' });

/** A network of its own behind the lab's router (see scripts/isolate.js), with one host in it. */
export class RemoteNetwork {
  private readonly id = worker * 25 + (networks++ % 25) + 1;
  readonly address = `10.78.${this.id}.2`;
  /** Free for a test to translate, and routed nowhere otherwise (RFC 5737). */
  readonly publicAddress = `203.0.113.${this.id}`;
  /** The router's interface toward this network. */
  readonly link = `net${this.id}`;
  private readonly holder = new Program('unshare', ['--net', 'cat']);

  private constructor(private readonly lab: Lab) {}

  static async open(lab: Lab) {
    const network = new RemoteNetwork(lab);
    const { holder, link, id, address } = network;
    const pid = holder.child.pid!;
    lab.defer(() => holder.kill());
    await holder.ready(() => readlinkSync(`/proc/${pid}/ns/net`) !== readlinkSync('/proc/self/ns/net'));
    runIn(
      router,
      `ip link add ${link} type veth peer name eth0 netns ${pid}
       ip address add 10.78.${id}.1/24 dev ${link}
       ip link set ${link} up`,
    );
    lab.defer(() => {
      network.setRules('');
      runIn(router, `ip link delete ${link}`);
    });
    network.run(
      `ip link set lo up
       ip link set eth0 addrgenmode none
       ip address add ${address}/24 dev eth0
       ip link set eth0 up
       ip route add default via 10.78.${id}.1`,
    );
    return network;
  }

  /** The start of a command line that runs on this network's host. */
  get enter() {
    return ['nsenter', '--target', `${this.holder.child.pid}`, '--net'];
  }

  /** Runs shell commands on this network's host. */
  run(script: string) {
    return runIn(this.holder.child.pid!, script);
  }

  /** Replaces this network's nftables chains on the router. */
  setRules(chains: string) {
    const table = `table ip ${this.link}`;
    runIn(router, 'nft -f -', `add ${table}\ndelete ${table}\n${table} {\n${chains}\n}\n`);
  }

  /** A Chromium on this network's host, and a name for `target` that makes its plain HTTP a secure context. */
  async browserAt(target: string) {
    const { hostname, port } = new URL(target);
    const { executablePath, args } = lightChromiumOptions();
    const wrapper = join(makeFolder('browser'), 'chromium');
    writeFileSync(wrapper, `#!/bin/sh\nexec ${this.enter.join(' ')} "${executablePath}" "$@"\n`, {
      mode: 0o755,
    });
    const browser = await chromium.launch({
      executablePath: wrapper,
      args: [...args, `--host-resolver-rules=MAP gateway.localhost ${hostname}`],
    });
    this.lab.defer(() => browser.close());
    return { browser, url: `http://gateway.localhost:${port}` };
  }
}
