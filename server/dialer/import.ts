import type { Campaign, ContactImport } from '../../protocol/campaigns.js';
import {
  readContacts,
  type ContactList,
  type ListedContact,
  type Skipped,
} from '../import/contacts/read-contacts.js';
import { mapInSlices } from '../import/slices.js';
import type { Voice } from '../speech/speech.js';
import type { StoredCampaign } from '../store/dialer/campaign-rows.js';
import type { ContactStore } from '../store/dialer/contacts.js';

const previewRows = 100;
const wordsNamed = 3;

interface ReadOptions {
  voice: Pick<Voice, 'unspeakable'>;
  encoding?: string;
}

const byLine = (a: Skipped, b: Skipped): number => a.line - b.line;

/** Why the voice cannot say this text, if it cannot. */
export function whyUnspeakable(voice: Pick<Voice, 'unspeakable'>, text: string): string | undefined {
  const words = voice.unspeakable(text).slice(0, wordsNamed);
  return words.length > 0 ? `the voice cannot say ${words.map((word) => `"${word}"`).join(', ')}` : undefined;
}

/** The rows that this campaign could call. Throws `FileError` if the file is refused as a whole. */
export async function readUsable(
  campaign: Pick<Campaign, 'mode' | 'country' | 'message' | 'menu'>,
  bytes: Uint8Array,
  { voice, encoding }: ReadOptions,
): Promise<ContactList> {
  const speaks = campaign.mode === 'message';
  const needsMessage = speaks && !campaign.message && !campaign.menu;
  const { contacts, skipped, format } = await readContacts(bytes, {
    country: campaign.country,
    encoding,
    needsMessage,
  });
  const usable: ListedContact[] = [];
  await mapInSlices(contacts, (contact) => {
    const why = speaks && whyUnspeakable(voice, contact.message);
    if (why) skipped.push({ line: contact.line, reason: `In the message, ${why}.` });
    else usable.push(contact);
  });
  return { contacts: usable, skipped: skipped.sort(byLine), format };
}

/** Adds a file's contacts to a campaign, all or none. */
export async function importContacts(
  campaign: StoredCampaign,
  bytes: Uint8Array,
  { contacts: store, dryRun, ...options }: ReadOptions & { contacts: ContactStore; dryRun: boolean },
): Promise<ContactImport> {
  const { contacts: usable, skipped, format } = await readUsable(campaign, bytes, options);
  const known = dryRun ? new Set(await store.known(campaign, usable)) : await store.add(campaign.id, usable);
  const added = usable.filter(({ line, number }) => {
    if (known.has(number))
      skipped.push({ line, reason: 'It is a duplicate of a contact that the campaign has.' });
    return !known.has(number);
  });
  return {
    imported: added.length,
    skipped: skipped.sort(byLine),
    format,
    preview: added.slice(0, previewRows),
  };
}
