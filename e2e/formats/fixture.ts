/** A database that an earlier version made, beside what that version's API said of it. */
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import type { Gateway } from '../lab/gateway.js';
import { makeFolder } from '../lab/program.js';

export const fixtureFolder = fileURLToPath(new URL('fixtures', import.meta.url));
export const secretKey = 'the key of the fixtures, and of nothing else';
export const adminPassword = 'the password of the fixtures';

/** For a gateway on a copy of the database, whose calendar is set back so that nothing has expired. */
export function settingsFor(packed: Buffer, madeAt: number) {
  const folder = makeFolder('fixture');
  writeFileSync(join(folder, 'ringdown.db'), gunzipSync(packed));
  const calendar = `const Real = Date, shift = ${madeAt - Date.now()};
    globalThis.Date = class extends Real {
      constructor(...given) { super(...(given.length ? given : [Real.now() + shift])); }
      static now() { return Real.now() + shift; }
    };`;
  return {
    RINGDOWN_DATA_DIR: folder,
    RINGDOWN_SECRET_KEY: secretKey,
    NODE_OPTIONS: `--import data:text/javascript,${encodeURIComponent(calendar)}`,
  };
}

/** The answer to a GET, without what a running gateway changes. Audio is given as its hash. */
export async function answerTo(gateway: Gateway, path: string) {
  const response = await gateway.request('GET', path);
  if (!response.ok) return { status: response.status };
  const bytes = Buffer.from(await response.arrayBuffer());
  if (response.headers.get('content-type')?.startsWith('audio/'))
    return { sha256: createHash('sha256').update(bytes).digest('hex') };
  return JSON.parse(`${bytes}`, (key, value) => {
    if (key === 'buckets') return value.filter(({ pool }) => pool?.leased > 0);
    return key === 'lastDelivery' ? undefined : value;
  });
}
