import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';

/** With tsc, for its declarations. `npm run typecheck` checks the types, so a first start need not wait for that. */
export async function buildSdk() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const args = [tsc, '-p', 'client/sdk/tsconfig.build.json', '--noCheck'];
  const [code] = await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit');
  if (code !== 0) throw new Error("The SDK did not build; tsc's output is above.");
}
