import { EventEmitter } from 'node:events';
import pg from 'pg';
import { Timer, type Clock } from '../util/clock.js';
import { connectionSettings } from './postgres.js';

/** NOTIFY takes under 8,000 bytes. */
const partLength = 7900;
const retryMs = 500;
const everyone = 'ringdown';

const channelOf = (gateway: string): string => `${everyone}_${gateway.replaceAll('-', '')}`;

/** Texts between gateways, by LISTEN and NOTIFY. What is sent while either is not connected is lost. */
export class Notifications extends EventEmitter<{ text: [string]; connected: [] }> {
  private client?: pg.Client;
  private connected = false;
  private parts: string[] = [];
  private outgoing: [channel: string, part: string][] = [];
  private sending?: Promise<void>;
  private readonly retry: Timer;

  constructor(
    private readonly url: string,
    private readonly gateway: string,
    clock: Clock,
  ) {
    super();
    this.retry = new Timer(clock);
  }

  /** Resolves after the first attempt, and keeps trying. */
  async connect(): Promise<void> {
    const client = (this.client = new pg.Client(connectionSettings(this.url, 'urgent')));
    client.on('error', () => this.drop(client)).on('end', () => this.drop(client));
    client.on('notification', ({ payload = '' }) => this.receive(payload));
    try {
      await client.connect();
      await client.query(`listen ${everyone}; listen ${channelOf(this.gateway)}`);
    } catch {
      return this.drop(client);
    }
    this.connected = this.client === client;
    if (this.connected) this.emit('connected');
  }

  /** To one gateway, or to all, this one included. */
  send(text: string, to?: string): void {
    if (!this.connected) return;
    const encoded = Buffer.from(text).toString('base64');
    const count = Math.ceil(encoded.length / partLength);
    for (let index = 0; index < count; index++) {
      const part = encoded.slice(index * partLength, (index + 1) * partLength);
      // The first number keeps PostgreSQL from folding equal notifications into one.
      this.outgoing.push([
        to ? channelOf(to) : everyone,
        `${this.outgoing.length} ${index} ${count} ${part}`,
      ]);
    }
    this.sending ??= Promise.resolve().then(() => this.flush());
  }

  /** After what waits has been sent. */
  async close(): Promise<void> {
    await this.sending;
    if (this.client) this.drop(this.client);
    this.retry.clear();
  }

  /** One statement's notifications arrive together and in order, so the parts of two texts never mix. */
  private async flush(): Promise<void> {
    for (let client = this.client; client && this.outgoing.length > 0; client = this.client) {
      const batch = this.outgoing.splice(0);
      const columns = [batch.map(([channel]) => channel), batch.map(([, part]) => part)];
      await client
        .query(
          'select pg_notify(channel, part) from unnest($1::text[], $2::text[]) as sent(channel, part)',
          columns,
        )
        .catch(() => this.drop(client));
    }
    this.sending = undefined;
  }

  private receive(payload: string): void {
    const [, index, count, part = ''] = payload.split(' ');
    if (index === '0') this.parts = [];
    this.parts.push(part);
    if (this.parts.length === Number(count))
      this.emit('text', Buffer.from(this.parts.splice(0).join(''), 'base64').toString());
  }

  private drop(client: pg.Client): void {
    if (this.client !== client) return;
    this.client = undefined;
    this.connected = false;
    this.outgoing = [];
    client.end().catch(() => undefined);
    this.retry.set(retryMs, () => void this.connect());
  }
}
