import type { Config } from '../../config.js';
import { SettingError } from '../../util/errors.js';
import type { Command } from '../command.js';
import { readFile } from '../import.js';
import type { Client } from './client.js';
import { withGateway } from './connect.js';
import { follow } from './follow.js';
import { Interrupts } from './interrupts.js';
import { contacts, nobody, preview, printSkipped } from './list.js';
import { campaignOf, dialFlags, type NewCampaign } from './settings.js';

/** Gives the campaign's id. One with nobody to call is not left behind. */
async function create(
  client: Client,
  campaign: NewCampaign,
  bytes: Buffer,
  encoding?: string,
): Promise<string> {
  const { id } = await client.request('addCampaign', { body: campaign });
  try {
    const query = encoding ? { encoding } : undefined;
    const { imported, skipped, format } = await client.request('importContacts', { id, query, body: bytes });
    console.log(`Read as ${format}.`);
    printSkipped(skipped);
    if (imported === 0) throw nobody();
    console.log(`Calling ${contacts(imported)} as campaign ${id}.`);
    return id;
  } catch (error) {
    await client.request('deleteCampaign', { id }).catch(() => undefined);
    throw error;
  }
}

async function run(config: Config, prepare: (client: Client) => Promise<string>): Promise<never> {
  const interrupts = new Interrupts();
  process.exit(
    await withGateway(config, async (client) => follow(client, await prepare(client), interrupts)),
  );
}

const dial: Command = {
  name: 'dial',
  operands: 'FILE',
  summary: 'Call each number of a list, and speak its message.',
  flags: dialFlags,
  async run({ config, flags, operands: [path = '', ...more] }) {
    if (more.length > 0) throw new SettingError('Give one file, with quotes around a name that has spaces.');
    const campaign = campaignOf(path, flags);
    const encoding = flags.encoding?.toString();
    const bytes = await readFile(path);
    if (flags['dry-run']) return preview(config, campaign, bytes, encoding);
    await run(config, (client) => create(client, campaign, bytes, encoding));
  },
};

const resume: Command = {
  name: 'dial resume',
  operands: 'ID',
  summary: 'Go on with a paused campaign, or follow a running one.',
  flags: {},
  run: ({ config, operands: [id = ''] }) => run(config, () => Promise.resolve(id)),
};

/** The longer name comes first, since the first that fits is taken. */
export const dialCommands = [resume, dial];
