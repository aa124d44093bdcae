/** The gateway's handles on endpoints that live in a media process. */
import { EventEmitter } from 'node:events';
import { deferred } from '../../../util/deferred.js';
import type { RtpEndpoint, RtpStats, RtpStream, WebRtcEndpoint } from '../../media-server.js';
import type { EndpointEvent } from './ipc.js';
import type { MediaProcess } from './media-process.js';

export abstract class Handle extends EventEmitter<{ dtmf: [digit: string] }> {
  readonly id: number;
  private closing?: Promise<void>;

  constructor(
    protected readonly process: MediaProcess,
    private readonly siblings: Set<Handle>,
  ) {
    super();
    this.id = process.newId();
    process.endpoints.set(this.id, (event) => this.handle(event));
    siblings.add(this);
  }

  protected abstract handle(event: EndpointEvent): void;

  close(): Promise<void> {
    this.process.endpoints.delete(this.id);
    return (this.closing ??= this.process
      .run('close', this.id)
      .catch(() => undefined)
      .finally(() => this.siblings.delete(this)));
  }
}

export class WebRtcHandle extends Handle implements WebRtcEndpoint {
  answer = '';
  private readonly outcome = deferred<boolean>();
  private readonly loss = deferred();
  private wasConnected = false;
  readonly connected = this.outcome.promise;
  readonly lost = this.loss.promise;

  override close(): Promise<void> {
    this.outcome.resolve(false);
    return super.close();
  }

  protected handle({ type }: EndpointEvent): void {
    if (type === 'connected') this.wasConnected = true;
    else if (this.wasConnected) this.loss.resolve();
    this.outcome.resolve(this.wasConnected);
  }
}

export class RtpHandle extends Handle implements RtpEndpoint {
  local: RtpEndpoint['local'] = { address: '', port: 0 };
  private lastStats: RtpStats = { packetsReceived: 0, packetsLost: 0, jitterMs: 0 };

  /** `local` never changes here, so our role makes no difference. */
  async configure(stream: RtpStream): Promise<void> {
    await this.process.run('configure', this.id, stream);
  }

  async sendDtmf(digit: string): Promise<void> {
    await this.process.run('sendDtmf', this.id, digit);
  }

  async stats(): Promise<RtpStats> {
    return (this.lastStats = (await this.process.run('stats', this.id)) ?? this.lastStats);
  }

  protected handle(event: EndpointEvent): void {
    if (event.type === 'dtmf') this.emit('dtmf', event.digit);
  }
}
