import { parseMessage, type SipMessage, type SipRequest } from '../../../sip/syntax/message.js';
import type { Content, IncomingRequest } from '../../sip-stack.js';
import type { SrfResponse } from '../libraries.js';
import { type Drachtio, srfContent } from './drachtio.js';

/** A request from the network, and the way to answer it once. */
export class Incoming implements IncomingRequest {
  /** A final response has been sent, by us or by drachtio. */
  finished = false;
  onFinal?: (status: number) => void;

  constructor(
    private readonly drachtio: Drachtio,
    readonly message: SipRequest,
    readonly source: IncomingRequest['source'],
    private readonly response: SrfResponse,
  ) {}

  readonly respond = (status: number, content: Content = {}): void => {
    void this.send(status, content);
  };

  /** Gives the response as it went out, or `undefined` if it did not. */
  send(status: number, content: Content): Promise<SipMessage | undefined> {
    if (this.finished) return Promise.resolve(undefined);
    if (status >= 200) {
      this.finished = true;
      this.onFinal?.(status);
    }
    const reliable = status > 100 && status < 200 && this.message.lists('require', '100rel');
    const headers = reliable ? { ...content.headers, Require: '100rel' } : content.headers;
    return new Promise((resolve) => {
      const unwatch = this.drachtio.onEnd(() => resolve(undefined));
      const sent = (_error: unknown, message?: { raw: string }): void => {
        unwatch();
        resolve(message && parseMessage(Buffer.from(message.raw)));
      };
      try {
        this.response.send(status, srfContent({ ...content, headers }), sent);
      } catch {
        // The library refuses a status that it does not know. RFC 3261 §8.1.3.2 reads it as the x00 of its class.
        this.drachtio.attempt(() => this.response.send(status - (status % 100), srfContent(content), sent));
      }
    });
  }
}
