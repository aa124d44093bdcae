import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { searchPath } from './isolate.js';

/** Debian's name for each package, and the files or programs of which one shows that it is there. */
const packages = {
  chromium: ['chromium', 'chromium-browser', 'google-chrome', process.env.CHROMIUM],
  'chromium-headless-shell': ['chromium-headless-shell'],
  'firefox-esr': ['firefox-esr', 'firefox'],
  kamailio: ['kamailio'],
  'kamailio-tls-modules': ['x86_64-linux-gnu', 'aarch64-linux-gnu', '../lib64', '.', '../local/lib64'].map(
    (folder) => `/usr/lib/${folder}/kamailio/modules/tls.so`,
  ),
  'baresip-core': ['baresip'],
  'sip-tester': ['sipp'],
  postgresql: ['initdb', 'pg_ctlcluster'],
  'espeak-ng': ['espeak-ng'],
  coturn: ['turnserver'],
  'dnsmasq-base': ['dnsmasq'],
  nftables: ['nft'],
  iproute2: ['ip'],
  'util-linux': ['unshare'],
  openssl: ['openssl'],
  git: ['git'],
};
const services = ['kamailio', 'coturn', 'postgresql'];

export function isPresent(name) {
  const paths = name.includes('/') ? [name] : searchPath.split(delimiter).map((folder) => join(folder, name));
  return paths.some(existsSync);
}

// policy-rc.d keeps a package from starting its service, and update-rc.d from its starting at boot.
const install = `
  set -e
  policy=/usr/sbin/policy-rc.d
  if [ -e $policy ] || [ -L $policy ]; then mv $policy $policy.ringdown; fi
  restore() {
    for service in $SERVICES; do update-rc.d $service disable || true; done
    rm -f $policy
    if [ -e $policy.ringdown ] || [ -L $policy.ringdown ]; then mv $policy.ringdown $policy; fi
  }
  trap restore EXIT
  trap 'exit 1' INT TERM HUP
  printf '#!/bin/sh\\nexit 101\\n' > $policy
  chmod +x $policy
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"`;

function run(command) {
  const { status } = spawnSync(command[0], command.slice(1), {
    stdio: 'inherit',
    env: { ...process.env, PATH: searchPath },
  });
  return status === 0;
}

function installWithApt(names) {
  if (!names.length) return true;
  console.log(`Installing with apt, and starting none of their services: ${names.join(' ')}`);
  const newServices = `SERVICES=${services.filter((name) => names.includes(name)).join(' ')}`;
  const sudo = process.getuid() === 0 ? [] : ['sudo'];
  return run([...sudo, 'env', newServices, 'sh', '-c', install, 'sh', ...names]);
}

/** Returns whether the lab has all that it needs. */
export function ensureSystemPackages() {
  const missing = Object.keys(packages).filter((name) => !packages[name].filter(Boolean).some(isPresent));
  const release = existsSync('/etc/os-release') ? readFileSync('/etc/os-release', 'utf8') : '';
  if (/^ID(_LIKE)?=.*ubuntu/m.test(release)) {
    // Ubuntu's Chromium is a snap, which cannot start inside the lab's namespaces.
    const names = missing
      .filter((name) => !name.startsWith('chromium'))
      .map((name) => name.replace('-esr', ''));
    if (!installWithApt(names)) return false;
    console.log("Making sure of Playwright's own Chromium and its libraries.");
    return run(['npx', 'playwright', 'install', '--with-deps', 'chromium']);
  }
  if (/^ID(_LIKE)?=.*debian/m.test(release)) return installWithApt(missing);
  // The headless shell only saves time.
  const needed = missing.filter((name) => name !== 'chromium-headless-shell');
  if (needed.length) console.error(`Install these first (Debian's names): ${needed.join(' ')}`);
  return !needed.length;
}
