import { defaultTexts } from '../../sdk/texts.js';
import { translatorOf, type Translator } from '../../sdk/translator.js';
import { firstTexts, type Replacements } from '../texts.js';

const texts = {
  ...defaultTexts,
  ...firstTexts,
  'offline.replaced': 'The call has moved to another tab.',
  'widget.keys': 'Keys',
  'callback.offer': 'Leave your number',
  'callback.intro': 'Leave your number, and we will call you back.',
  'callback.number': 'Your phone number',
  'callback.name': 'Your name (optional)',
  'callback.send': 'Call me back',
  'callback.sending': 'Sending…',
  'callback.sent': 'Thank you. We will call you on {number}.',
  'callback.bad-number': 'Enter a phone number, with its area code.',
  'callback.too-many': 'Too many requests have come from your network. Try again later.',
  'callback.refused': 'We cannot take your number at the moment.',
  'callback.failed': 'Your number could not be sent. Check your connection, and try again.',
};

export type Translate = Translator<keyof typeof texts>;

export const translator = (replacements: Replacements): Translate => translatorOf(texts, replacements);
