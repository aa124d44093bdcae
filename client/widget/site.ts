import type { Site } from '../../protocol/sites.js';
import type { WidgetSite } from '../../protocol/widget.js';

export type Look = Site['look'];

/** `refused`: no such site, or not for this origin. Nothing if the gateway did not answer. */
export type SiteAnswer = WidgetSite | 'refused' | undefined;

const patienceMs = 15_000;

/** As in `defaultSite`, whose module would bring zod along. */
export const defaultLook: Look = {
  label: 'Call us',
  color: '#0b6e4f',
  shape: 'pill',
  theme: 'auto',
  corner: 'bottom-right',
};

export const siteUrl = (gateway: string, id: string): string =>
  `${gateway}widget/sites/${encodeURIComponent(id)}`;

export const siteIn = (answer: SiteAnswer): WidgetSite | undefined =>
  answer === 'refused' ? undefined : answer;

export async function fetchSite(gateway: string, id: string): Promise<SiteAnswer> {
  try {
    const signal = AbortSignal.timeout(patienceMs);
    const response = await fetch(siteUrl(gateway, id), { credentials: 'omit', signal });
    if (response.status === 403) return 'refused';
    return response.ok ? ((await response.json()) as WidgetSite) : undefined;
  } catch {
    return undefined;
  }
}
