import { dialpadTexts } from '../sdk/dialpad-texts.js';
import { isRecord, isString } from '../sdk/saved.js';
import { translatorOf, type Translator } from '../sdk/translator.js';

/** The texts that are needed before the calling code is loaded. call/texts.ts has the others. */
export const firstTexts = {
  ...dialpadTexts,
  'widget.call-again': 'Call again',
  'widget.in-use': 'The call shows elsewhere on this page',
  'widget.not-loaded': 'The phone could not be loaded. Check your connection, or reload the page.',
  'widget.refused':
    'Calls are not set up for this page. In the Ringdown console, check that the site “{site}” exists, and add {origin} to its origins.',
};

export type Replacements = Record<string, string>;
export type Translate = Translator<keyof typeof firstTexts>;

export const translator = (replacements: Replacements): Translate => translatorOf(firstTexts, replacements);

const reported = new Set<string>();

function parse(json: string | null | undefined): Replacements {
  if (!json) return {};
  try {
    const value: unknown = JSON.parse(json);
    if (isRecord(value) && Object.values(value).every(isString)) return value as Replacements;
  } catch {
    // A block that is still arriving is not yet wrong.
    if (document.readyState === 'loading') return {};
  }
  if (!reported.has(json)) console.error('Ringdown: texts must be a JSON object of strings, unlike', json);
  reported.add(json);
  return {};
}

/** The page's, under the element's own. A JSON block is data, which no content security policy blocks. */
export function replacementsFor(element: Element): Replacements {
  const block = document.querySelector('script[data-ringdown-texts]');
  return { ...parse(block?.textContent), ...parse(element.getAttribute('texts')) };
}
