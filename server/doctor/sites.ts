import type { PublicAccount } from '../../protocol/accounts.js';
import type { Site } from '../../protocol/sites.js';
import type { Config } from '../config.js';
import { count, fault, ok, warning, type Finding } from './finding.js';

/** `spare`: it is the site that cannot be deleted, and the owner uses others. */
function checkSite(site: Site, accounts: PublicAccount[], spare: boolean): Finding[] {
  const { id, pool, allowedNumbers, destinations, features, requireToken } = site;
  const report = spare ? warning : fault;
  const inPool = accounts.filter((account) => account.pool === pool);
  const usable = inPool.filter(({ enabled, reserved }) => enabled && (requireToken || !reserved));
  const named = Object.keys(destinations).length;
  const findings: Finding[] = [];
  if (inPool.length === 0) {
    const mend = `Add one with "ringdown accounts add --pool ${pool}", or give the site another pool.`;
    findings.push(report(`${id}: its pool, ${pool}, has no account.`, mend));
  } else if (usable.length === 0) {
    const text = `${id}: every account of its pool, ${pool}, is disabled or reserved.`;
    // A token can name a reserved account even where none is required.
    findings.push(
      (inPool.some(({ enabled }) => enabled) ? warning : report)(
        text,
        'Enable or release one in the console.',
      ),
    );
  }
  if (allowedNumbers.length + named === 0) {
    const mend = `Allow numbers with "ringdown sites allow --site ${id} 1XX", or add a destination in the console.`;
    // A site for which the owner has switched on incoming calls may be meant only to take them.
    const takesCalls = features.incoming && id !== 'default';
    findings.push((takesCalls ? warning : report)(`${id}: its visitors may dial nothing.`, mend));
  }
  if (findings.length > 0) return findings;
  const targets = `${count(allowedNumbers.length, 'pattern')} and ${count(named, 'destination')}`;
  return [ok(`${id} has ${targets}, and ${count(usable.length, 'account')} in the pool ${pool}.`)];
}

export function checkSites(sites: Site[], accounts: PublicAccount[], demo: Config['demo']): Finding[] {
  const practising = demo === 'on' || (demo === 'auto' && accounts.length === 0);
  return sites.flatMap((site) => {
    const isDefault = site.id === 'default';
    if (
      practising &&
      isDefault &&
      site.pool === 'default' &&
      !accounts.some(({ pool }) => pool === site.pool)
    )
      return [
        warning('default: it has only the practice PBX.', 'Add your own with "ringdown accounts add".'),
      ];
    return checkSite(site, accounts, isDefault && sites.length > 1);
  });
}
