import { count, type Finding } from '../doctor/finding.js';
import { SettingError } from '../util/errors.js';
import type { Command } from './command.js';

const labels = { ok: 'ok', warning: 'warning', fault: 'FAULT' };
const indent = 11;

function parseUrl(text: string): URL {
  const full = text.includes('://') ? text : `https://${text}`;
  const url = URL.canParse(full) ? new URL(full) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw new SettingError('--url: must be an address such as https://phone.example.com.');
}

function print(subject: string, findings: Finding[]): void {
  console.log(subject);
  for (const { level, text, mend } of findings) {
    console.log(`  ${labels[level]}`.padEnd(indent) + text);
    if (mend) console.log(`${' '.repeat(indent)}→ ${mend}`);
  }
}

export const doctor: Command = {
  name: 'doctor',
  summary: 'Check the ports, addresses, HTTPS, sites and each PBX. Exits with 1 on a fault.',
  flags: {
    url: { value: 'URL', description: 'the public address of the phone, to check it and its WebSocket' },
    all: { description: "try every account's password, and not one for each PBX" },
  },
  async run({ config, flags }) {
    const url = typeof flags.url === 'string' ? parseUrl(flags.url) : undefined;
    const { examine } = await import('../doctor/doctor.js');
    const totals = { ok: 0, warning: 0, fault: 0 };
    for await (const [subject, findings] of examine(config, { url, all: flags.all === true })) {
      if (findings.length > 0) print(subject, findings);
      for (const { level } of findings) totals[level]++;
    }
    const summary = `\n${count(totals.fault, 'fault')}, ${count(totals.warning, 'warning')}.\n`;
    await new Promise((resolve) => process.stdout.write(summary, resolve));
    // A connection to a host that drops packets would keep the process for minutes.
    process.exit(totals.fault > 0 ? 1 : 0);
  },
};
