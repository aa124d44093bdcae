import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { TLSSocket } from 'node:tls';
import { patienceMs } from './finding.js';

export interface Page {
  status: number;
  headers: http.IncomingHttpHeaders;
  /** Its start. */
  text: string;
  /** Of the certificate that was shown. */
  fingerprint?: string;
}

/** Follows no redirect, as that could lead to a host that the owner has not named. */
export async function get(url: URL, options: https.RequestOptions = {}): Promise<Page> {
  const request = (url.protocol === 'https:' ? https : http).get(url, {
    ...options,
    agent: false,
    signal: AbortSignal.timeout(patienceMs),
  });
  const [response] = (await once(request, 'response')) as [http.IncomingMessage];
  request.on('error', () => undefined);
  const { socket, statusCode: status = 0, headers } = response;
  const fingerprint = socket instanceof TLSSocket ? socket.getPeerCertificate().fingerprint256 : undefined;
  let text = '';
  for await (const chunk of response.setEncoding('utf8')) {
    if ((text += String(chunk)).length > 65_536) break;
  }
  return { status, headers, text, fingerprint };
}
