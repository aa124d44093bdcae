import base from '../../theme/base.css?inline';
import call from '../../theme/call.css?inline';
import tokens from '../../theme/tokens.css?inline';
import type { Look } from '../site.js';
import widget from './widget.css?inline';

// The page can set custom properties on the host element, and it decides what a rem is.
const css = (tokens.replaceAll(':host', '.widget') + base + call + widget).replace(
  /([\d.]+)rem\b/g,
  (_, size: string) => `${Number(size) * 16}px`,
);

const sheets = new Map<Look['theme'], CSSStyleSheet>();

/** A constructed sheet, unlike a style element, needs nothing from the page's content security policy. */
export function sheetFor(theme: Look['theme']): CSSStyleSheet {
  const known = sheets.get(theme);
  if (known) return known;
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css);
  for (const rule of sheet.cssRules) {
    if (theme !== 'auto' && rule instanceof CSSMediaRule && rule.conditionText.includes('dark')) {
      rule.media.mediaText = theme === 'dark' ? 'all' : 'not all';
    }
  }
  sheets.set(theme, sheet);
  return sheet;
}
