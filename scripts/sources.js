import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** The parts of the build, each named after the folder that it reads beside the shared ones. */
export const parts = ['server', 'client'];

const stampOf = (part) => join(root, 'dist', `.${part}-sources`);

/** A digest of everything that the part's build reads. */
export function sourceDigest(part) {
  const files = [part, 'protocol', 'scripts'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
  );
  const hash = createHash('sha256');
  for (const file of ['package.json', 'vite.config.js', ...files.sort()]) {
    const path = join(root, file);
    if (statSync(path).isFile()) hash.update(file).update(readFileSync(path));
  }
  return hash.digest('hex');
}

export function isBuilt(part) {
  return existsSync(stampOf(part)) && readFileSync(stampOf(part), 'utf8') === sourceDigest(part);
}

export function markBuilt(part, digest) {
  writeFileSync(stampOf(part), digest);
}
