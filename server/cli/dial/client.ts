import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { json } from 'node:stream/consumers';
import { routes, type ResponseOf, type RouteName } from '../../../protocol/api.js';
import type { Config } from '../../config.js';
import { messageOf, SettingError } from '../../util/errors.js';

/** No answer came, so the request may be worth repeating. */
export class NoAnswer extends SettingError {}

interface Input {
  id?: string;
  query?: Record<string, string>;
  body?: object;
}

/** Reading a file can take the gateway two minutes. */
const patienceMs = { file: 180_000, other: 15_000 };

/** The certificate names the public host and not this address, so it must be the very one in the settings. */
function trusting(pem: string): https.RequestOptions {
  const { fingerprint256: expected } = new X509Certificate(pem);
  return {
    ca: pem,
    allowPartialTrustChain: true,
    checkServerIdentity: (_host, { fingerprint256 }) =>
      fingerprint256 === expected ? undefined : new Error('It shows another certificate.'),
  };
}

/** The REST API of the gateway that runs with these settings. */
export class Client {
  constructor(
    private readonly config: Config,
    private readonly token: string,
  ) {}

  async request<Name extends RouteName>(
    name: Name,
    { id = '', query, body }: Input,
  ): Promise<ResponseOf<Name>> {
    const { host, port, tlsCertFile } = this.config;
    const { method, path } = routes[name];
    const isFile = Buffer.isBuffer(body);
    const request = (tlsCertFile ? https : http).request({
      host: host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host,
      port,
      method,
      path: `/api/v1${path.replace(':id', encodeURIComponent(id))}?${new URLSearchParams(query).toString()}`,
      headers: {
        Authorization: `Bearer ${this.token}`,
        'Content-Type': isFile ? 'application/octet-stream' : 'application/json',
      },
      agent: false,
      signal: AbortSignal.timeout(patienceMs[isFile ? 'file' : 'other']),
      ...(tlsCertFile && trusting(tlsCertFile)),
    });
    request.on('error', () => undefined).end(isFile ? body : JSON.stringify(body));
    let status: number;
    let answer: unknown;
    try {
      const [response] = (await once(request, 'response')) as [http.IncomingMessage];
      status = response.statusCode ?? 0;
      answer = status === 204 ? {} : await json(response);
    } catch (error) {
      throw new NoAnswer(`The gateway does not answer: ${messageOf(error)}`);
    }
    if (status < 300) return answer as ResponseOf<Name>;
    if (status === 401)
      throw new SettingError(
        `The gateway on port ${port} refuses this command. Run it with that gateway's settings: its RINGDOWN_DATA_DIR, and its RINGDOWN_ADMIN_TOKEN or none.`,
      );
    const { detail = `The gateway answered ${status}.` } = answer as { detail?: string };
    throw status >= 500 ? new NoAnswer(detail) : new SettingError(detail);
  }
}
