import { CommandSynthesiser } from '../speech/voice/command.js';
import type { Clock } from '../util/clock.js';
import { messageOf } from '../util/errors.js';
import { fault, ok, type Finding } from './finding.js';

export async function checkVoice(command: string[], clock: Clock): Promise<Finding> {
  try {
    // Numerals, since the voice may be for any language.
    await new CommandSynthesiser(command, { clock }).render('1, 2, 3.');
    return ok(`${command[0]} speaks.`);
  } catch (error) {
    return fault(
      messageOf(error),
      'Name a program that reads text on its standard input, and writes a WAV to its standard output or to {file}.',
    );
  }
}
