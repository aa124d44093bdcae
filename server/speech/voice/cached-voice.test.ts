import { expect, test } from 'vitest';
import { CachedVoice } from './cached-voice.js';

/** Each text is 3 MB. */
function voiceThatCounts() {
  const rendered: string[] = [];
  const voice = new CachedVoice((background) => ({
    async render(text) {
      rendered.push(text);
      if (text === 'fails once' && rendered.length === 1) throw new Error('Out of luck.');
      if (background && text === 'endless') await new Promise(() => {});
      return new Int16Array(1.5 * 2 ** 20);
    },
    unspeakable: () => [],
    close() {},
  }));
  return { voice, rendered };
}

test('a text is made once, until it is the least lately used of too many', async () => {
  const { voice, rendered } = voiceThatCounts();
  await Promise.all([voice.speak('a'), voice.speak(' a\n'), voice.speak(' ')]);
  for (const text of 'bcdeafab') await voice.speak(text);
  expect(rendered.join('')).toBe('abcdefb');
});

test('background texts neither delay prompts nor push them out', async () => {
  const { voice, rendered } = voiceThatCounts();
  await voice.speak('a');
  for (const text of '1234567') await voice.speak(text, { background: true });
  void voice.speak('endless', { background: true });
  await Promise.all([voice.speak('a'), voice.speak('b')]);
  expect(rendered.join('')).toBe('a1234567endlessb');
});

test('a failure is not kept, and a text has a limit', async () => {
  const { voice } = voiceThatCounts();
  await expect(voice.speak('fails once')).rejects.toThrow('Out of luck.');
  expect((await voice.speak('fails once')).length).toBeGreaterThan(0);
  await expect(voice.speak('a'.repeat(5001))).rejects.toThrow('5001 characters');
});
