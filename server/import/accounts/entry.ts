import { stripVTControlCharacters } from 'node:util';
import { accountPatchSchema, type AccountPatch } from '../../../protocol/accounts.js';
import { isBlank, type Row } from '../table/table.js';
import type { Field } from './headings.js';
import { looksLikeHost, type Layout } from './layout.js';

/** What one row says of an account. A field that it leaves out is not to be changed. */
export interface Entry {
  line: number;
  fields: AccountPatch & { username: string; domain: string };
}

export interface Skipped {
  line: number;
  reason: string;
}

export const noDomain = 'It names no PBX. Fill in the domain, or give one for the whole file.';
const shifted = 'Its cells do not fit the columns. Put quotes around a cell that holds the separator.';

type Texts = Partial<Record<Field, string>>;

const words = (field: string): string => field.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

/** One line, without the invisible marks that come with pasted text. Joiners stay, as emoji and Persian need them. */
function tidy(cell: string): string {
  return stripVTControlCharacters(cell)
    .replace(/(?![\u200c\u200d])\p{Cf}/gu, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .normalize('NFC');
}

/** What is not understood stays text, for the schema to refuse. */
function toSwitch(text: string): boolean | string {
  if (/^(true|yes|y|on|1)$/i.test(text)) return true;
  return /^(false|no|n|off|0)$/i.test(text) ? false : text.toLowerCase();
}
const toNumber = (text: string): number | string => (/^\d+$/.test(text) ? Number(text) : text);
const toLower = (text: string): string => text.toLowerCase();
const withoutScheme = (text: string): string => text.replace(/^sips?:(?:\/\/)?(?!\d+$)/i, '');

/** Settings that always have a value, so that an empty cell leaves them as they are. */
const settings: Partial<Record<Field, (text: string) => unknown>> = {
  // FreePBX writes "0.0.0.0-tls" for one transport, and a list where any will do.
  transport: (text) =>
    /^(\w+,)+\w+$|^auto$/i.test(text) ? undefined : toLower(text.replace(/^[\d.]+-/, '')),
  pool: String,
  register: toSwitch,
  registerSeconds: toNumber,
  codec: (text) => (/^opus$/i.test(text) ? 'opus' : text.toUpperCase()),
  dtmf: toLower,
  srtp: toSwitch,
  holdMusic: toLower,
  enabled: toSwitch,
  maxCalls: toNumber,
  reserved: toSwitch,
};

function addressOf(texts: Texts, usualDomain = ''): { username: string; domain: string } {
  // An apostrophe keeps a spreadsheet from dropping zeros, and ".0" is what a column of numbers gains in an export.
  const name = withoutScheme(texts.username ?? '').replace(/^'(?=\+?\d+$)|(?<=^\d+)\.0$/, '');
  const [, username = name, ownHost] = /^(.+)@([^@]+)$/.exec(name) ?? [];
  const host = withoutScheme(texts.domain ?? '');
  const domain = host || ownHost || usualDomain;
  return {
    username: ownHost && domain.split(':')[0] === ownHost.split(':')[0] ? username : name,
    domain: domain && texts.port && !/:\d+$/.test(domain) ? `${domain}:${texts.port}` : domain,
  };
}

function fieldsOf(texts: Texts): Record<string, unknown> {
  const { displayName, firstName, lastName, authUsername, proxy } = texts;
  const fields: Record<string, unknown> = {};
  if ((displayName ?? firstName ?? lastName) !== undefined) {
    // Beside a first name, "name" is the family's.
    const last = lastName ?? (firstName && !displayName?.includes(firstName) ? displayName : undefined);
    const whole = [firstName, last].filter(Boolean).join(' ');
    fields.displayName = last === displayName ? whole : displayName || whole;
  }
  if (authUsername !== undefined) fields.authUsername = authUsername;
  if (proxy !== undefined) fields.proxy = withoutScheme(proxy);
  for (const [field, read] of Object.entries(settings)) {
    const text = texts[field as Field];
    const value = text ? read(text) : undefined;
    if (value !== undefined) fields[field] = value;
  }
  return fields;
}

/** An unquoted separator in a password would otherwise make its second half the host. */
function isShifted({ cells }: Row, { columns: { domain }, header, width }: Layout): boolean {
  if (cells.length > width) return true;
  if (domain === undefined || isBlank(cells[domain] ?? '') || looksLikeHost(cells[domain])) return false;
  return !header || looksLikeHost(cells[domain + 1]);
}

/** No reason quotes a cell: in a row that has slipped, any of them may be the password. */
export function toEntry(row: Row, layout: Layout, usualDomain?: string): Entry | Skipped {
  const { line, cells, fault, damage } = row;
  const skip = (reason: string): Skipped => ({ line, reason });
  if (fault) return skip(fault);
  if (isShifted(row, layout)) return skip(shifted);

  const texts: Texts = {};
  for (const [field, column] of Object.entries(layout.columns) as [Field, number][]) {
    const cell = cells[column];
    if (damage?.[column]) return skip(`The ${words(field)} ${damage[column]}.`);
    if (cell !== undefined) texts[field] = field === 'password' ? cell : tidy(cell);
  }
  const { technology, password = '' } = texts;
  if (technology && !/sip/i.test(technology)) return skip('It is not a SIP extension.');
  if (/\p{Cc}/u.test(password)) return skip('The password holds a line break or a control character.');
  if (/^(\*{3,}|•{3,})$/.test(password)) return skip('The password is masked. Export it in the clear.');
  const address = addressOf(texts, usualDomain);
  if (!address.username) return skip('It has no username.');
  if (!address.domain) return skip(noDomain);

  const given = { ...fieldsOf(texts), ...address, ...(!isBlank(password) && { password }) };
  const { data, error } = accountPatchSchema.safeParse(given);
  if (data) return { line, fields: { ...data, username: address.username, domain: data.domain ?? '' } };
  const [issue] = error.issues;
  return skip(`The ${words(String(issue?.path[0]))} is not usable: ${issue?.message}.`);
}
