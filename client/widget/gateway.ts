import type { WidgetSite } from '../../protocol/widget.js';
import type { CallModule } from './contract.js';
import { fetchSite, type SiteAnswer } from './site.js';

/** The file's name, which the build fills in. */
declare const CALL_MODULE: string;

/** The folder that this script came from, with a final slash. */
export const gateway = new URL('.', (document.currentScript as HTMLScriptElement).src).href;

const asked = new Set<string>();
const answers = new Map<string, WidgetSite | 'refused'>();
let loading: Promise<CallModule> | undefined;
let failures = 0;

export const knownSite = (id: string): SiteAnswer => answers.get(id);

export async function askForSite(id: string): Promise<SiteAnswer> {
  asked.add(id);
  const answer = await fetchSite(gateway, id);
  if (answer) answers.set(id, answer);
  return answer;
}

/** However many elements name a site, the page asks for it once. */
export function askOnceForSite(id: string, answered: (answer: SiteAnswer) => void): void {
  if (!asked.has(id)) void askForSite(id).then(answered);
}

export function loadCallModule(): Promise<CallModule> {
  // Browsers remember a failed import by its address.
  const url = `${gateway}widget/assets/${CALL_MODULE}${failures ? `?${failures}` : ''}`;
  return (loading ??= (import(/* @vite-ignore */ url) as Promise<CallModule>).catch((error: unknown) => {
    loading = undefined;
    failures++;
    throw error;
  }));
}
