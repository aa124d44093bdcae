/**
 * The only way to an event socket command. The protocol has no escaping: a line break starts a new command
 * and `${…}` runs one. So each word is held to characters that mean nothing there.
 */
export function command(...words: string[]): string {
  if (!words.every((word) => /^[\w*#@+=;:.-]+$/.test(word))) {
    throw new Error('Refusing to put unchecked text in a FreeSWITCH command');
  }
  return words.join(' ');
}
