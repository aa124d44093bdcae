import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { messageOf, SettingError } from '../util/errors.js';
import { hostPort } from '../util/network.js';
import type { Command } from './command.js';

export const health: Command = {
  name: 'health',
  summary: 'Ask the running gateway whether it can carry calls. Exits with 1 if not.',
  async run({ config: { host, port, tlsCertFile } }) {
    const address = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
    // The certificate names the public host and not this address, and nothing secret is sent.
    const options = {
      host: address,
      port,
      path: '/readyz',
      rejectUnauthorized: false,
      signal: AbortSignal.timeout(4000),
    };
    let missing: string[];
    try {
      const [response] = (await once((tlsCertFile ? https : http).get(options), 'response')) as [
        http.IncomingMessage,
      ];
      const body = await text(response);
      // A gateway that is still starting says so in plain text.
      const isStarting = response.statusCode === 503 && !response.headers['content-type'];
      ({ missing } = isStarting ? { missing: [body] } : (JSON.parse(body) as { missing: string[] }));
    } catch (error) {
      throw new SettingError(`No gateway is serving at ${hostPort({ address, port })}: ${messageOf(error)}`);
    }
    if (missing.length > 0) throw new SettingError(missing.join(' '));
    console.log('Ready.');
  },
};
