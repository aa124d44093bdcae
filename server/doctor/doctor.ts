import { lookup } from 'node:dns/promises';
import { existsSync } from 'node:fs';
import { pino } from 'pino';
import type { Account } from '../../protocol/accounts.js';
import { defaultSite, type Site } from '../../protocol/sites.js';
import type { Config } from '../config.js';
import { openStore } from '../store/store.js';
import { systemClock as clock } from '../util/clock.js';
import { SettingError } from '../util/errors.js';
import { checkAddresses, embeddedAnnouncer } from './addresses.js';
import { checkCertificate, usualAuthorities } from './certificate.js';
import { bareHost, fault, warning, type Finding } from './finding.js';
import { checkGateway, findGateway } from './gateway.js';
import { checkPbxs } from './pbxs.js';
import { checkPorts } from './ports.js';
import { checkProxy } from './proxy.js';
import { checkPublicPage } from './public-page.js';
import { checkSites } from './sites.js';
import { checkTurn } from './turn.js';
import { checkVoice } from './voice.js';

export interface DoctorOptions {
  /** Where visitors open the phone. */
  url?: URL;
  all: boolean;
}

async function readStore(config: Config): Promise<{ accounts: Account[]; sites: Site[] }> {
  const store = await openStore(config);
  try {
    return { accounts: await store.accounts.all(), sites: await store.sites.all() };
  } finally {
    await store.close();
  }
}

/** Gives each subject with its findings, as soon as they are known. */
export async function* examine(
  config: Config,
  { url, all }: DoctorOptions,
): AsyncGenerator<[string, Finding[]]> {
  const log = pino({ enabled: false });
  const gateway = await findGateway(config);
  yield ['Gateway', checkGateway(gateway)];
  yield ['Ports', await checkPorts(config, gateway !== undefined)];

  let announcers = [embeddedAnnouncer(config)];
  if (config.engine === 'freeswitch') {
    const engine = await (await import('./freeswitch.js')).checkFreeSwitch(config, { clock, log });
    announcers = engine.announcers;
    yield ['FreeSWITCH engine', engine.findings];
  }
  const host = url && bareHost(url);
  const page = host ? (await lookup(host, { all: true }).catch(() => [])).map(({ address }) => address) : [];
  yield ['Public address', announcers.flatMap((one) => checkAddresses(one.forBrowsers(), config, page))];

  const trust = { now: clock.now(), authorities: usualAuthorities(), host, served: gateway?.fingerprint };
  const https = config.tlsCertFile ? checkCertificate(config.tlsCertFile, trust) : checkProxy(config, url);
  yield ['HTTPS', [...https, ...(url ? await checkPublicPage(url) : [])]];
  yield ['TURN', await checkTurn(config, clock.now())];
  if (config.voiceCommand) yield ['Voice', [await checkVoice(config.voiceCommand, clock)]];

  // Opening the store would make the folder, perhaps in the wrong place or as the wrong user.
  if (!config.databaseUrl && !existsSync(config.dataDir)) {
    const mend = "The first start makes it. If the gateway has run, set RINGDOWN_DATA_DIR to that one's.";
    yield ['Data', [warning(`There is no data folder at ${config.dataDir}.`, mend)]];
    yield ['Sites', checkSites([defaultSite('default')], [], config.demo)];
    return;
  }
  try {
    const { accounts, sites } = await readStore(config);
    yield ['Sites', checkSites(sites, accounts, config.demo)];
    const enabled = accounts.filter(({ enabled }) => enabled);
    yield* checkPbxs(enabled, { config, clock, log, all, announcer: announcers[0] });
  } catch (error) {
    if (!(error instanceof SettingError)) throw error;
    yield ['Accounts', [fault('They cannot be checked.', error.message)]];
  }
}
