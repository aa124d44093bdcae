import type { Clock } from '../util/clock.js';
import type { Log } from '../util/log.js';
import { CachedVoice } from './voice/cached-voice.js';
import { CommandSynthesiser } from './voice/command.js';
import { FliteSynthesiser } from './voice/flite.js';
import { SoundSwallower } from './recogniser/soundswallower.js';
import type { Speech } from './speech.js';

/** Starts no process: each engine does that when it is first needed. */
export function startSpeech(
  { voiceCommand }: { voiceCommand?: string[] },
  { clock, log }: { clock: Clock; log: Log },
): Speech {
  const voice = new CachedVoice((background) =>
    voiceCommand
      ? new CommandSynthesiser(voiceCommand, { clock, background })
      : new FliteSynthesiser({ clock, background }),
  );
  const recogniser = new SoundSwallower({ clock, log });
  return {
    voice,
    recogniser,
    close() {
      voice.close();
      recogniser.close();
    },
  };
}
