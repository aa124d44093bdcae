/** Signed as the Standard Webhooks specification has it, so that its libraries can check them. */
import { createHmac, randomUUID } from 'node:crypto';
import type { Delivery, WebhookEvent } from '../../protocol/webhooks.js';
import type { Cluster } from '../cluster/cluster.js';
import type { PendingDelivery, StoredWebhook } from '../store/kinds.js';
import type { Store } from '../store/store.js';
import type { Changes } from '../util/changes.js';
import { Timer, type Clock } from '../util/clock.js';
import { DatabaseAwayError, messageOf } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { SerialQueue } from '../util/queue.js';

const retrySeconds = [2, 10, 60, 600, 3600, 6 * 3600, 24 * 3600];
const answerMs = 10_000;
const pollMs = 1000;
/** For each webhook. Further events are dropped until it catches up. */
const maxPending = 10_000;

interface WebhooksContext {
  store: Store;
  changes: Changes;
  clock: Clock;
  log: Log;
  cluster: Pick<Cluster, 'doesChores' | 'persist'>;
}

/** An event is stored before it is sent, so it survives a restart, and may arrive twice. One gateway sends them all. */
export class Webhooks {
  private readonly sending = new Set<string>();
  private readonly publishing = new SerialQueue();
  private closed = false;
  private readonly poll: Timer;

  constructor(private readonly context: WebhooksContext) {
    this.poll = new Timer(context.clock);
    // The cluster logs an outage of the database once, where this would each second.
    const unlessAway = (error: unknown): void => {
      if (!(error instanceof DatabaseAwayError)) throw error;
    };
    this.poll.every(pollMs, () => void this.guard(this.sendDue().catch(unlessAway)));
  }

  secretOf(id: string): string {
    return `whsec_${this.keyOf(id).toString('base64')}`;
  }

  publish(type: WebhookEvent, data: object): void {
    const { store, clock, log, cluster } = this.context;
    const [event, body, dueAt] = [randomUUID(), this.bodyOf(type, data), clock.now()];
    // By webhook, so that a second attempt to store the event adds nothing twice.
    const ids: Record<string, string> = {};
    const write = async (): Promise<void> => {
      for (const { id: webhook, enabled, events } of await store.webhooks.all()) {
        if (!enabled || !events.includes(type)) continue;
        if ((await store.deliveries.count(webhook)) >= maxPending)
          log.warn({ webhook }, `A ${type} event was dropped.`);
        else
          await store.deliveries.addIfNew({
            id: (ids[webhook] ??= randomUUID()),
            webhook,
            body,
            attempts: 0,
            dueAt,
          });
      }
    };
    const stored = this.publishing.run(() => cluster.persist(`event ${event}`, write));
    void this.guard(stored.then(() => this.sendDue()));
  }

  /** Sent once, at once. */
  test(webhook: StoredWebhook): Promise<Delivery> {
    return this.post(webhook, { id: randomUUID(), body: this.bodyOf('test', {}) });
  }

  /** What has not been sent stays for the next start. */
  async close(): Promise<void> {
    this.poll.clear();
    this.closed = true;
    await this.publishing.run(() => undefined);
  }

  private bodyOf(type: string, data: object): string {
    return JSON.stringify({ type, timestamp: new Date(this.context.clock.now()).toISOString(), data });
  }

  private keyOf(id: string): Buffer {
    return Buffer.from(this.context.store.secrets.derive(`webhook ${id}`, 64), 'hex');
  }

  /** One at a time for each webhook, so a slow one holds up no other. */
  private async sendDue(): Promise<void> {
    if (this.closed || !this.context.cluster.doesChores()) return;
    for (const { id } of await this.context.store.webhooks.all()) {
      if (this.sending.has(id)) continue;
      this.sending.add(id);
      void this.guard(this.drain(id)).then(() => this.sending.delete(id));
    }
  }

  private async drain(id: string): Promise<void> {
    const { store, clock, log } = this.context;
    for (;;) {
      const [webhook, pending] = [await store.webhooks.find(id), await store.deliveries.first(id)];
      if (!webhook?.enabled || !pending || pending.dueAt > clock.now() || !this.context.cluster.doesChores())
        return;
      const { ok, detail } = await this.post(webhook, pending);
      const waitSeconds = ok ? undefined : retrySeconds[pending.attempts];
      if (!ok && !waitSeconds) log.warn({ webhook: id }, `An event was given up on: ${detail}`);
      if (!waitSeconds) await store.deliveries.remove(pending.id);
      else
        await store.deliveries.update(pending.id, {
          attempts: pending.attempts + 1,
          dueAt: clock.now() + waitSeconds * 1000,
        });
    }
  }

  private async post(
    webhook: StoredWebhook,
    { id, body }: Pick<PendingDelivery, 'id' | 'body'>,
  ): Promise<Delivery> {
    const { store, clock, changes } = this.context;
    const timestamp = `${Math.floor(clock.now() / 1000)}`;
    const signature = createHmac('sha256', this.keyOf(webhook.id))
      .update(`${id}.${timestamp}.${body}`)
      .digest('base64');
    const signed = {
      'webhook-id': id,
      'webhook-timestamp': timestamp,
      'webhook-signature': `v1,${signature}`,
    };
    const headers = { 'Content-Type': 'application/json', 'User-Agent': 'Ringdown', ...signed };
    let result: Omit<Delivery, 'at'>;
    try {
      const response = await fetch(webhook.url, {
        method: 'POST',
        headers,
        body,
        redirect: 'manual',
        signal: AbortSignal.timeout(answerMs),
      });
      await response.body?.cancel();
      result = { ok: response.ok, detail: `It answered ${response.status}.` };
    } catch (error) {
      result = {
        ok: false,
        detail: `It cannot be reached: ${messageOf((error instanceof Error && error.cause) || error)}`,
      };
    }
    const lastDelivery = { at: new Date(clock.now()).toISOString(), ...result };
    await store.webhooks.update(webhook.id, { lastDelivery });
    changes.mark('webhooks');
    return lastDelivery;
  }

  private async guard(work: Promise<unknown>): Promise<void> {
    await work.catch(
      (error: unknown) => this.closed || this.context.log.warn(`Webhooks: ${messageOf(error)}`),
    );
  }
}
