import type { CampaignSettings } from '../../protocol/campaigns.js';
import type { Voice } from '../speech/speech.js';
import { messageOf } from '../util/errors.js';
import type { Verdict } from './verdict.js';

/** Speaks the next contact's message before they are dialled, and keeps it while they wait for their turn. */
export class Messages {
  private ready?: { text: string; sound: Promise<Int16Array | Verdict> };

  constructor(private readonly voice: Pick<Voice, 'speak'>) {}

  /** The sound, or the verdict on a contact for whom there is none to be had. */
  async prepare(own: string, { message, menu }: CampaignSettings): Promise<Int16Array | Verdict> {
    const text = own || message;
    if (!text && !menu) return { outcome: 'failed', detail: 'no message' };
    if (this.ready?.text !== text) this.ready = { text, sound: this.speak(text) };
    return this.ready.sound;
  }

  /** So that a failure is not kept. */
  used(): void {
    this.ready = undefined;
  }

  private speak(text: string): Promise<Int16Array | Verdict> {
    return this.voice.speak(text, { background: true }).catch((error: unknown) => {
      // A command's output may hold anything, and PostgreSQL stores no NUL.
      const why = messageOf(error)
        .replace(/\p{Cc}+/gu, ' ')
        .replace(/\.? *$/, '');
      return { outcome: 'failed', detail: `not spoken: ${why}`, fault: `Messages cannot be spoken: ${why}.` };
    });
  }
}
