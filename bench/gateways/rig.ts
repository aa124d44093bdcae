import { Kamailio } from '../../e2e/lab/kamailio.js';
import { keepPorts } from '../../e2e/lab/ports.js';
import { Generator } from './load/generator.js';
import type { Quality } from './load/traffic.js';
import { startJanus } from './subjects/janus.js';
import { startRingdown } from './subjects/ringdown.js';
import { numbers, type Subject } from './subjects/subject.js';
import { cpuMs, threadUsage, type ThreadUsage } from './usage.js';

export const titles = {
  janus: 'Janus',
  'janus-pooled': 'Janus, pooled loops',
  embedded: 'Ringdown',
  freeswitch: 'Ringdown on FreeSWITCH',
};
export type SubjectName = keyof typeof titles;

export interface Measurement extends Quality {
  seconds: number;
  /** In milliseconds of CPU time for each second. */
  cpu: number;
  generatorCpu: number;
  /** For each second. */
  threads: Map<string, ThreadUsage>;
}

/** What all gateways share: the PBX, and the load generator. */
export class Rig {
  readonly pagePort = keepPorts();

  private constructor(readonly generator: Generator) {}

  static async start(): Promise<Rig> {
    return new Rig(await Generator.start());
  }

  get pageOrigin(): string {
    return `http://127.0.0.1:${this.pagePort}`;
  }

  /** A new gateway with a PBX of its own, for as long as `work` takes. */
  async with<T>(
    name: SubjectName,
    work: (subject: Subject, pbx: Kamailio) => Promise<T>,
    pbxOptions: { maxExpires?: number } = {},
  ): Promise<T> {
    const pbx = await new Kamailio(keepPorts(3), pbxOptions).start();
    let subject: Subject | undefined;
    try {
      const port = await this.generator.run('farEndPort');
      for (const number of Object.values(numbers)) await pbx.route(number, port);
      subject = await (name === 'embedded' || name === 'freeswitch'
        ? startRingdown(pbx, name, this.pageOrigin)
        : startJanus(pbx, { pooled: name === 'janus-pooled' }));
      return await work(subject, pbx);
    } finally {
      await subject?.stop();
      await this.generator.run('hangUp');
      await pbx.stop();
    }
  }

  /** The gateway's cost, and the quality of its calls, while `during` runs. */
  async measure({ pids }: Subject, during: () => Promise<unknown>): Promise<Measurement> {
    const sample = () => ({
      threads: threadUsage(pids),
      generatorCpu: cpuMs([this.generator.pid]),
      cpu: cpuMs(pids),
      at: performance.now(),
    });
    const first = sample();
    await this.generator.run('openWindow');
    await during();
    const closing = this.generator.run('closeWindow');
    const last = sample();
    const seconds = (last.at - first.at) / 1000;
    const threads = [...last.threads].map(([name, { cpuMs, turns }]): [string, ThreadUsage] => {
      const before = first.threads.get(name) ?? { cpuMs: 0, turns: 0 };
      return [name, { cpuMs: (cpuMs - before.cpuMs) / seconds, turns: (turns - before.turns) / seconds }];
    });
    return {
      ...(await closing),
      seconds,
      cpu: (last.cpu - first.cpu) / seconds,
      generatorCpu: (last.generatorCpu - first.generatorCpu) / seconds,
      threads: new Map(threads),
    };
  }
}
