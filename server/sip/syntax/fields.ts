/**
 * The values of SIP header fields (RFC 3261 §25). Reading is lenient, because PBXs send `tel:` URIs,
 * raw `#`, underscores in hosts and unquoted non-ASCII names. Writing is strict.
 */

/** Names are in lower case. A parameter with no value maps to ''. */
export type Params = ReadonlyMap<string, string>;

/** Splits at each separator that is outside quotes and angle brackets. */
export function splitOutside(text: string, separator: ',' | ';'): string[] {
  const parts: string[] = [];
  let start = 0;
  let closer: string | undefined;
  for (let i = 0; i < text.length; i++) {
    const char = text[i];
    if (closer === '"' && char === '\\') i++;
    else if (closer) closer = char === closer ? undefined : closer;
    else if (char === '"') closer = '"';
    else if (char === '<') closer = '>';
    else if (char === separator) {
      parts.push(text.slice(start, i).trim());
      start = i + 1;
    }
  }
  return [...parts, text.slice(start).trim()];
}

export function quote(text: string): string {
  return `"${text.replace(/\p{Cc}/gu, ' ').replace(/["\\]/g, '\\$&')}"`;
}

function unquote(text: string): string {
  const quoted = text.length > 1 && text.startsWith('"') && text.endsWith('"');
  return quoted ? text.slice(1, -1).replace(/\\(.)/gs, '$1') : text;
}

export function parseParams(parts: readonly string[]): Params {
  return new Map(
    parts.map((part) => {
      const [name = '', ...value] = part.split('=');
      return [name.trim().toLowerCase(), unquote(value.join('=').trim())];
    }),
  );
}

/** A value such as `1800;refresher=uac`. */
export function parseValue(text: string): { value: string; params: Params } {
  const [value = '', ...params] = splitOutside(text, ';');
  return { value, params: parseParams(params) };
}

export interface NameAddress {
  name?: string;
  uri: string;
  params: Params;
}

/** From, To, Contact, Route, Refer-To and their like. */
export function parseNameAddress(text: string): NameAddress {
  const { value, params } = parseValue(text);
  const open = value.lastIndexOf('<');
  if (open < 0) return { uri: value, params };
  const name = unquote(value.slice(0, open).trim());
  const uri = value.slice(open + 1).replace('>', '');
  return { name: name || undefined, uri: uri.trim(), params };
}

export function nameAddress(uri: string, name?: string): string {
  return name ? `${quote(name)} <${uri}>` : `<${uri}>`;
}

export interface Uri {
  scheme: string;
  /** Unescaped, without its own parameters. For `tel:`, the number. */
  user: string;
  host: string;
  port?: number;
  params: Params;
  headers: Params;
}

function unescape(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** `host[:port]`, where an IPv6 host is in brackets. The host comes back without them. */
export function parseHostPort(text: string): { host: string; port?: number } | undefined {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(text);
  if (!match) return undefined;
  const port = match[3] === undefined ? undefined : Number(match[3]);
  if (port === 0 || (port ?? 0) > 65535) return undefined;
  return { host: (match[1] ?? match[2] ?? '').toLowerCase(), port };
}

export function parseUri(text: string): Uri | undefined {
  const [, rawScheme, rest] = /^(sips?|tel):(.+)$/i.exec(text) ?? [];
  if (!rawScheme || !rest) return undefined;
  const scheme = rawScheme.toLowerCase();
  if (scheme === 'tel') {
    const [number = '', ...params] = rest.split(';');
    return { scheme, user: unescape(number), host: '', params: parseParams(params), headers: new Map() };
  }
  const [main = '', ...query] = rest.split('?');
  const at = main.lastIndexOf('@');
  const [where = '', ...params] = main.slice(at + 1).split(';');
  const address = parseHostPort(where);
  if (!address) return undefined;
  const user = unescape(main.slice(0, Math.max(at, 0)).split(/[:;]/)[0] ?? '');
  const escaped = [...parseParams(query.join('?').split('&').filter(Boolean))];
  const headers = new Map(escaped.map(([name, value]) => [name, unescape(value)]));
  return { scheme, user, ...address, params: parseParams(params), headers };
}

export function sipUri(user: string, hostAndPort: string): string {
  // `+` may stand unescaped in a user part, and some PBXs do not unescape it.
  return `sip:${encodeURIComponent(user).replaceAll('%2B', '+')}@${hostAndPort}`;
}

export interface Via {
  transport: string;
  host: string;
  port?: number;
  params: Params;
}

export function parseVia(text: string): Via | undefined {
  const { value, params } = parseValue(text);
  const [, transport, sentBy] = /^SIP\s*\/\s*2\.0\s*\/\s*(\w+)\s+(\S.*)$/i.exec(value) ?? [];
  const address = parseHostPort(sentBy?.replace(/\s/g, '') ?? '');
  return transport && address ? { transport: transport.toLowerCase(), ...address, params } : undefined;
}
