/** ICU takes EST for a zone with no summer time, and CST and BST for zones that few who write them mean. */
const spokenZones = {
  'America/New_York': /^(?:e[sd]?t|eastern(?: (?:standard )?time)?)$/i,
  'America/Chicago': /^(?:c[sd]?t|central(?: (?:standard )?time)?)$/i,
  'America/Denver': /^(?:m[sd]?t|mountain(?: (?:standard )?time)?)$/i,
  'America/Los_Angeles': /^(?:p[sd]?t|pacific(?: (?:standard )?time)?)$/i,
  'Europe/Paris': /^ces?t$/i,
  'Europe/London': /^bst$/i,
  UTC: /^(?:utc|gmt)$/i,
};

const maxRemembered = 2000;
/** Asking ICU takes longer than all the rest of a row. */
const remembered = new Map<string, string | undefined>();

function lookUp(text: string): string | undefined {
  const spoken = Object.entries(spokenZones).find(([, pattern]) => pattern.test(text));
  if (spoken) return spoken[0];
  const [, sign, hours] = /^(?:utc|gmt) ?([+-])0?(\d\d?)(?::00)?$/i.exec(text) ?? [];
  // The signs of the Etc zones are POSIX's, the reverse of everyone else's.
  const timeZone = hours ? `Etc/GMT${sign === '+' ? '-' : '+'}${hours}` : text.replaceAll(' ', '_');
  if (!timeZone.includes('/')) return undefined;
  try {
    return new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}

/** The IANA name of the zone that a cell names. */
export function readTimeZone(text: string): string | undefined {
  if (remembered.size > maxRemembered) remembered.clear();
  if (!remembered.has(text)) remembered.set(text, lookUp(text));
  return remembered.get(text);
}
