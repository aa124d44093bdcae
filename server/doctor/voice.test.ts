import { expect, test } from 'vitest';
import { writeWav } from '../audio/wav.js';
import { FakeClock } from '../testing/fakes.js';
import { checkVoice } from './voice.js';

test('the voice command is run, and its failure is named', async () => {
  const wav = writeWav(new Int16Array(80).fill(5000)).toString('hex');
  const speaks = [process.execPath, '-e', `process.stdout.write(Buffer.from('${wav}', 'hex'))`];
  expect((await checkVoice(speaks, new FakeClock())).level).toBe('ok');
  expect(await checkVoice(['no-such-voice'], new FakeClock())).toMatchObject({
    level: 'fault',
    text: 'RINGDOWN_VOICE_COMMAND (no-such-voice) failed: there is no such program.',
  });
});
