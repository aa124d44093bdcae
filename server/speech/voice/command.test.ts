import { spawnSync } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { levelOf } from '../../audio/pcm.js';
import { wavHeader, writeWav } from '../../audio/wav.js';
import { FakeClock } from '../../testing/fakes.js';
import { COMMAND_MS, CommandSynthesiser, splitCommand } from './command.js';

function synthesiser(...command: string[]) {
  const clock = new FakeClock();
  const engine = new CommandSynthesiser(command, { clock });
  onTestFinished(() => engine.close());
  return { clock, engine };
}

const node = (script: string, ...args: string[]) => synthesiser(process.execPath, '-e', script, ...args);

test('a command is split at spaces outside quotes', () => {
  expect(splitCommand(String.raw`piper -m "C:\My Voices\de.onnx" --x='a "b"' $HOME;`)).toEqual([
    'piper',
    '-m',
    String.raw`C:\My Voices\de.onnx`,
    '--x=a "b"',
    '$HOME;',
  ]);
  expect(splitCommand('say "open')).toBeUndefined();
});

test.each([
  ['its standard output', []],
  ['a file', ['{file}']],
])('the text arrives as data, without our settings, and the WAV comes from %s', async (_, args) => {
  vi.stubEnv('RINGDOWN_SECRET_KEY', 'secret');
  onTestFinished(() => void vi.unstubAllEnvs());
  // It gives each byte that it was told as a sample.
  const { engine } = node(
    `const told = Buffer.from(fs.readFileSync(0) + (process.env.RINGDOWN_SECRET_KEY ?? ''));
    const samples = Buffer.from(Int16Array.from(told).buffer);
    fs.writeFileSync(process.argv[1] ?? 1, Buffer.concat([Buffer.from('${wavHeader(0).toString('hex')}', 'hex'), samples]))`,
    ...args,
  );
  const text = `--help $(echo x) "; 'Grüße' {file}`;
  expect(Buffer.from([...(await engine.render(text))]).toString()).toBe(`${text}\n`);
});

test.each([
  [/code 3\. No such voice\.$/, 'console.error("Loading\\nNo such voice."); process.exit(3)'],
  [/not a WAV/, 'console.log("raw samples")'],
  [
    /only silence/,
    `process.stdout.write(Buffer.from('${writeWav(new Int16Array(80)).toString('hex')}', 'hex'))`,
  ],
  [/more than 32 MB/, 'process.stdout.write(Buffer.alloc(40e6))'],
])('a failure says %s', async (why, script) => {
  await expect(node(script).engine.render('Hello')).rejects.toThrow(why);
});

test('a program that is missing, or hangs, is named', async () => {
  await expect(synthesiser('no-such-voice').engine.render('Hello')).rejects.toThrow(
    'RINGDOWN_VOICE_COMMAND (no-such-voice) failed: there is no such program.',
  );
  const { clock, engine } = node('setTimeout(() => {}, 30_000)');
  const failure = expect(engine.render('Hello')).rejects.toThrow('more than 60 seconds');
  await clock.advance(COMMAND_MS);
  await failure;
});

test.skipIf(spawnSync('espeak-ng', ['--version']).error)('espeak-ng speaks Russian', async () => {
  const pcm = await synthesiser(...splitCommand('espeak-ng -v ru --stdout')!).engine.render(
    'Добрый день, чем помочь?',
  );
  expect(pcm.length).toBeGreaterThan(8000);
  expect(levelOf(pcm)).toBeGreaterThan(-35);
});
