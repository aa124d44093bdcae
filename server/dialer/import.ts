import type { ContactImport } from '../../protocol/campaigns.js';
import { readContacts, type ListedContact, type Skipped } from '../import/contacts/read-contacts.js';
import { mapInSlices } from '../import/slices.js';
import type { Voice } from '../speech/speech.js';
import type { StoredCampaign } from '../store/dialer/campaign-rows.js';
import type { ContactStore } from '../store/dialer/contacts.js';

const previewRows = 100;
const wordsNamed = 3;

/** Why the voice cannot say this text, if it cannot. */
export function whyUnspeakable(voice: Pick<Voice, 'unspeakable'>, text: string): string | undefined {
  const words = voice.unspeakable(text).slice(0, wordsNamed);
  return words.length > 0 ? `the voice cannot say ${words.map((word) => `"${word}"`).join(', ')}` : undefined;
}

/** Adds a file's contacts to a campaign, all or none. Throws `FileError` if the file is refused as a whole. */
export async function importContacts(
  campaign: StoredCampaign,
  bytes: Uint8Array,
  options: { contacts: ContactStore; voice: Pick<Voice, 'unspeakable'>; dryRun: boolean; encoding?: string },
): Promise<ContactImport> {
  const { contacts: store, voice, dryRun, encoding } = options;
  const speaks = campaign.mode === 'message';
  const needsMessage = speaks && !campaign.message && !campaign.menu;
  const list = await readContacts(bytes, { country: campaign.country, encoding, needsMessage });
  const skipped: Skipped[] = list.skipped;
  const usable: ListedContact[] = [];
  await mapInSlices(list.contacts, (contact) => {
    const why = speaks && whyUnspeakable(voice, contact.message);
    if (why) skipped.push({ line: contact.line, reason: `In the message, ${why}.` });
    else usable.push(contact);
  });

  const known = dryRun ? new Set(await store.known(campaign, usable)) : await store.add(campaign.id, usable);
  const added = usable.filter(({ line, number }) => {
    if (known.has(number))
      skipped.push({ line, reason: 'It is a duplicate of a contact that the campaign has.' });
    return !known.has(number);
  });
  skipped.sort((a, b) => a.line - b.line);
  return { imported: added.length, skipped, format: list.format, preview: added.slice(0, previewRows) };
}
