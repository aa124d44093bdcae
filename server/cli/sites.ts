import { sitePatchSchema } from '../../protocol/sites.js';
import { audit, commandLine } from '../admin/audit.js';
import { SettingError } from '../util/errors.js';
import { printTable, withStore, type Command } from './command.js';

const describe = (patterns: string[]): string => patterns.join(' ') || 'nothing';

function patternCommand(
  name: string,
  summary: string,
  change: (now: string[], given: string[]) => string[],
): Command {
  return {
    name,
    summary,
    operands: 'PATTERN…',
    flags: { site: { value: 'ID', description: 'default "default"' } },
    async run({ config, flags, operands }) {
      const { data, error } = sitePatchSchema.safeParse({ allowedNumbers: operands });
      if (!data) throw new SettingError(`${error.issues[0]?.message}.`);
      const id = String(flags.site ?? 'default');
      const site = await withStore(config, async (store) => {
        const site = await store.sites.update(id, ({ allowedNumbers }) => ({
          allowedNumbers: change(allowedNumbers, data.allowedNumbers ?? []),
        }));
        await audit(store, commandLine, 'Change a site', `${id}: allowedNumbers`);
        return site;
      });
      console.log(`Visitors of the site ${site.id} may dial: ${describe(site.allowedNumbers)}`);
    },
  };
}

export const siteCommands: Command[] = [
  patternCommand('sites allow', 'Let visitors dial numbers such as 1XX or +3630.', (now, given) => [
    ...new Set([...now, ...given]),
  ]),
  patternCommand('sites disallow', 'Take patterns away again.', (now, given) => {
    const unknown = given.find((pattern) => !now.includes(pattern));
    if (unknown)
      throw new SettingError(`${unknown} is not among the site's patterns, which are: ${describe(now)}`);
    return now.filter((pattern) => !given.includes(pattern));
  }),
  {
    name: 'sites list',
    summary: 'List the sites, and what each may dial.',
    run: ({ config }) =>
      withStore(config, async ({ sites }) => {
        const rows = (await sites.all()).map(({ id, pool, allowedNumbers, destinations }) => [
          id,
          pool,
          describe([...allowedNumbers, ...Object.keys(destinations).map((name) => `"${name}"`)]),
        ]);
        printTable([['ID', 'POOL', 'MAY DIAL'], ...rows]);
      }),
  },
];
