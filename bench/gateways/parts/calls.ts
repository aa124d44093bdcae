/** CPU, memory, loss and delay at each number of calls. */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../server/util/errors.js';
import { printTable, ratio } from '../figures.js';
import { titles, type Measurement, type Rig, type SubjectName } from '../rig.js';
import { memoryMb } from '../usage.js';

export interface CallsOptions {
  subjects: SubjectName[];
  /** Rising. */
  calls: number[];
  seconds: number;
}

interface Step extends Measurement {
  name: SubjectName;
  calls: number;
  failed: number;
  memoryMb: number;
  idleMb: number;
}

function stepsOf(rig: Rig, name: SubjectName, options: CallsOptions): Promise<Step[]> {
  const warmUpMs = (options.seconds * 1000) / 2;
  return rig.with(name, async (subject) => {
    const steps: Step[] = [];
    let failed = 0;
    let idleMb: number | undefined;
    for (const calls of options.calls) {
      await subject.provide(calls);
      idleMb ??= await sleep(1000).then(() => memoryMb(subject.pids));
      failed += await rig.generator.run('growTo', calls, subject.access);
      await sleep(warmUpMs);
      const measurement = await rig.measure(subject, () => sleep(options.seconds * 1000));
      steps.push({ ...measurement, name, calls, failed, idleMb, memoryMb: memoryMb(subject.pids) });
    }
    return steps;
  });
}

function printCosts(steps: Step[]): void {
  const bestJanus = (calls: number): number | undefined =>
    steps
      .filter((step) => step.name.startsWith('janus') && step.calls === calls && step.failed === 0)
      .map(({ cpu }) => cpu)
      .sort((a, b) => a - b)[0];
  printTable('Calls. CPU is in ms for each second; the ratio is to the cheaper Janus.', [
    ['Gateway', 'Calls', 'CPU a call', 'Ratio', 'Lost', 'Delay, median', 'Delay, 99%', 'Generator CPU'],
    ...steps
      .toSorted((a, b) => a.calls - b.calls)
      .map(({ name, calls, failed, cpu, lostPercent, medianMs, p99Ms, generatorCpu }) => [
        titles[name],
        failed > 0 ? `${calls}, of which ${failed} failed` : calls,
        (cpu / calls).toFixed(2),
        ratio(cpu, bestJanus(calls)),
        `${lostPercent.toFixed(3)}%`,
        `${medianMs.toFixed(1)} ms`,
        `${p99Ms.toFixed(1)} ms`,
        generatorCpu.toFixed(0),
      ]),
  ]);
}

function printMemory(runs: Step[][]): void {
  printTable('Memory, in MB', [
    ['Gateway', 'Idle', ...runs[0]!.map(({ calls }) => `${calls} calls`), 'Each further call'],
    ...runs.map((steps) => {
      const [first, last] = [steps[0]!, steps.at(-1)!];
      const further = (last.memoryMb - first.memoryMb) / (last.calls - first.calls);
      const sizes = [first.idleMb, ...steps.map((step) => step.memoryMb)].map((mb) => mb.toFixed(0));
      return [titles[first.name], ...sizes, steps.length > 1 ? further.toFixed(2) : ''];
    }),
  ]);
}

function printThreads(steps: Step[]): void {
  printTable('Threads that take 2% or more, for each call and second', [
    ['Gateway', 'Calls', 'Threads', 'CPU, ms', 'Turns on a core'],
    ...steps.flatMap(({ name, calls, cpu, threads }) =>
      [...threads]
        .filter(([, { cpuMs }]) => cpuMs >= cpu / 50)
        .map(([thread, { cpuMs, turns }]) => {
          return [titles[name], calls, thread, (cpuMs / calls).toFixed(2), (turns / calls).toFixed(1)];
        }),
    ),
  ]);
}

export async function measureCalls(rig: Rig, options: CallsOptions): Promise<void> {
  const runs: Step[][] = [];
  for (const name of options.subjects) {
    try {
      runs.push(await stepsOf(rig, name, options));
    } catch (error) {
      // One gateway that breaks down under the load must not cost the others' figures.
      console.error(`${titles[name]} did not finish: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
  if (runs.length === 0) return;
  printCosts(runs.flat());
  printMemory(runs);
  printThreads(runs.flat());
}
