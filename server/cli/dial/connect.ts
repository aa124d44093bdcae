import { pino } from 'pino';
import { Access } from '../../admin/access.js';
import type { Config } from '../../config.js';
import { findGateway } from '../../doctor/gateway.js';
import { systemClock } from '../../util/clock.js';
import { withStore } from '../command.js';
import { Client } from './client.js';

/** Without an admin token, whoever can open the database may make one for as long as the command runs. */
function withToken<T>(config: Config, work: (token: string) => Promise<T>): Promise<T> {
  if (config.adminToken) return work(config.adminToken);
  return withStore(config, async (store) => {
    const { id, secret } = await new Access(store, { clock: systemClock }).addToken('ringdown dial');
    try {
      return await work(secret);
    } finally {
      await store.tokens.remove(id);
    }
  });
}

/** Uses the gateway that runs with these settings, or else runs one until the work is done. */
export async function withGateway<T>(config: Config, work: (client: Client) => Promise<T>): Promise<T> {
  const use = (): Promise<T> => withToken(config, (token) => work(new Client(config, token)));
  if (await findGateway(config)) return use();
  console.log('No gateway is running, so this command runs one until it ends.');
  const { startGateway } = await import('../../gateway.js');
  const gateway = await startGateway(config, pino({ level: 'error', base: null }, process.stderr));
  try {
    return await use();
  } finally {
    await gateway.close();
  }
}
