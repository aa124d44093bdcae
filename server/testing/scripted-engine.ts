/** An engine whose every step waits for the test, so that steps can be taken in any order. */
import { EventEmitter } from 'node:events';
import { SipResponse } from '../sip/syntax/message.js';
import { deferred } from '../util/deferred.js';
import { message, RecordingEndpoint } from './fakes.js';

export const sdpWith = (direction = 'sendrecv') =>
  `v=0\r\no=- 1 1 IN IP4 10.0.0.1\r\ns=-\r\nc=IN IP4 10.0.0.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 0\r\na=${direction}\r\n`;
const sdpFields = { 'Content-Type': 'application/sdp' };
const source = { address: '10.0.0.1', port: 5060, transport: 'udp' };

/** Work under way. Each step is given a number that chooses its outcome, where 0 is the happy one. */
export class Steps {
  readonly waiting: ((choice: number) => void)[] = [];

  later<T>(outcome: (choice: number) => T) {
    return new Promise<number>((resolve) => this.waiting.push(resolve)).then(outcome);
  }

  take(which: number, choice: number) {
    this.waiting.splice(which % (this.waiting.length || 1), 1)[0]?.(choice);
  }
}

const among = <T>(choice: number, ...outcomes: T[]) => outcomes[choice] ?? outcomes[0];
const responseOf = (status: number) =>
  status === 408
    ? new SipResponse(408, 'no answer')
    : message(
        `SIP/2.0 ${status} X`,
        { ...sdpFields, Contact: '<sip:2009@x>' },
        status === 180 ? '' : sdpWith(),
      );

export class ScriptedDialog {
  readonly localTag = 'ours';
  readonly remoteTag = 'theirs';
  readonly remoteTarget = 'sip:peer@10.0.0.1';
  handler?: any;
  /** A BYE has passed, either way. */
  ended = false;

  constructor(
    readonly callId: string,
    private readonly stack: ScriptedStack,
  ) {
    stack.dialogs.add(this);
  }

  listen(handler: any) {
    this.handler = handler;
  }

  request(method: string) {
    this.ended ||= method === 'BYE';
    return this.stack.steps.later((choice) => responseOf(among(choice, 200, 488, 491, 481, 408)));
  }

  receive(method: string, fields = {}, body = '') {
    if (!this.handler) return;
    this.ended ||= method === 'BYE';
    const acked = method === 'INVITE' ? this.stack.ack() : Promise.resolve();
    this.handler.request({ ...this.stack.incoming(`${method} sip:801@x`, fields, body), acked });
  }

  close() {
    if (!this.ended) throw new Error('A dialog was forgotten with no BYE.');
    this.stack.dialogs.delete(this);
  }
}

export class ScriptedStack extends EventEmitter {
  readonly ready = true;
  readonly steps = new Steps();
  readonly dialogs = new Set<ScriptedDialog>();
  /** Requests of the far end that have no final response. */
  readonly unanswered = new Set<object>();
  /** The caller gives up. */
  cancel = () => {};
  onInvite = () => {};
  private calls = 0;

  async contactAddress() {
    return { address: '10.0.0.2', port: 5062 };
  }

  request() {
    return this.steps.later((choice) => responseOf(among(choice, 200, 403, 408)));
  }

  invite({ callId }: any, handler: any) {
    this.onInvite();
    const run = async () => {
      for (;;) {
        const status = await this.steps.later((choice) => among(choice, 200, 180, 183, 486, 302, 408));
        const response = responseOf(status);
        if (status < 200) handler.provisional(response);
        else return { response, dialog: response.ok ? new ScriptedDialog(callId, this) : undefined };
      }
    };
    // Any answer may cross a CANCEL.
    return { result: run(), cancel() {} };
  }

  ring(fields = {}) {
    const request = this.incoming('INVITE sip:801@x', { ...sdpFields, ...fields }, sdpWith());
    const cancelled = deferred<unknown>();
    const accept = async () =>
      this.unanswered.delete(request)
        ? { dialog: new ScriptedDialog(`in${++this.calls}`, this), acked: this.ack() }
        : undefined;
    this.cancel = () =>
      this.unanswered.delete(request) && cancelled.resolve(message('CANCEL sip:a@x SIP/2.0'));
    this.emit('invite', { ...request, cancelled: cancelled.promise, accept });
  }

  ack() {
    return this.steps.later((choice) => (choice === 5 ? undefined : message('ACK sip:801@x SIP/2.0')));
  }

  incoming(start: string, fields: object, body: string) {
    const request = {
      message: message(`${start} SIP/2.0`, { ...fields }, body),
      source,
      respond: (status: number) => void (status >= 200 && this.unanswered.delete(request)),
    };
    this.unanswered.add(request);
    return request;
  }
}

export class ScriptedMedia {
  readonly steps = new Steps();
  readonly endpoints = new Set<any>();
  readonly bridges = new Map<object, object>();
  readonly loss = deferred();
  sessions = 0;
  /** Whether a browser's audio has ever connected. */
  connected = false;

  async openSession() {
    this.sessions++;
    let closed = false;
    const create = (endpoint: any, closing = () => {}) => {
      endpoint.close = async () => {
        this.endpoints.delete(endpoint);
        this.unbridge(endpoint);
        closing();
      };
      return this.steps.later(() => {
        if (closed) throw new Error('The session is closed.');
        this.endpoints.add(endpoint);
        return endpoint;
      });
    };
    return {
      lost: this.loss.promise,
      createRtp: () => create(new RecordingEndpoint()),
      createWebRtc: async () => {
        const [connected, lost] = [deferred<boolean>(), deferred()];
        const endpoint = { answer: '', connected: connected.promise, lost: lost.promise, lose: lost.resolve };
        await create(endpoint, () => connected.resolve(false));
        void this.steps.later((choice) => connected.resolve(choice !== 5));
        void connected.promise.then((done) => (this.connected ||= done));
        return endpoint;
      },
      bridge: (a: object, b: object) =>
        this.steps.later(() => {
          for (const endpoint of [a, b]) this.unbridge(endpoint);
          if (this.endpoints.has(a) && this.endpoints.has(b)) this.bridges.set(a, b).set(b, a);
        }),
      unbridge: (endpoint: object) => this.steps.later(() => this.unbridge(endpoint)),
      close: async () => {
        if (!closed) this.sessions--;
        closed = true;
        for (const endpoint of this.endpoints) await endpoint.close();
      },
    };
  }

  private unbridge(endpoint: object) {
    this.bridges.delete(this.bridges.get(endpoint)!);
    this.bridges.delete(endpoint);
  }
}
