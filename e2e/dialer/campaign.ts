import { type Gateway } from '../lab/gateway.js';
import { expect, test as base } from '../lab/index.js';
import type { Kamailio } from '../lab/kamailio.js';

/** A campaign, through the REST API. */
export class Campaign {
  constructor(
    readonly gateway: Gateway,
    readonly id: string,
  ) {}

  get path() {
    return `/campaigns/${this.id}`;
  }

  upload(file: string | Buffer, query = '') {
    return fetch(`${this.gateway.url}/api/v1${this.path}/contacts${query}`, {
      method: 'POST',
      headers: { Authorization: `Bearer ${this.gateway.token}` },
      body: file,
    });
  }

  start() {
    return this.gateway.api('POST', `${this.path}/start`);
  }

  pause() {
    return this.gateway.api('POST', `${this.path}/pause`);
  }

  change(settings: object) {
    return this.gateway.api('PATCH', this.path, settings);
  }

  progress() {
    return this.gateway.api('GET', `${this.path}/progress`);
  }

  contacts() {
    return this.gateway.list(`${this.path}/contacts`);
  }

  shows(progress: Record<string, unknown>, timeout = 20_000) {
    return expect.poll(() => this.progress(), { intervals: [50, 100], timeout }).toMatchObject(progress);
  }

  /** Waits until the contacts, in the list's order, have these outcomes. */
  reaches(outcomes: string[], timeout = 30_000) {
    const read = async () => (await this.contacts()).map(({ outcome }) => outcome);
    return expect.poll(read, { intervals: [50, 100], timeout }).toEqual(outcomes);
  }
}

type Maker = (settings: Record<string, unknown>, rows?: string[]) => Promise<Campaign>;

export const test = base.extend<{ campaign: Maker }>({
  campaign: async ({ lab }, use) => {
    await use(async (settings, rows) => {
      const usual = { name: 'Lab', callingHours: null, callsPerMinute: 1200 };
      const { id } = await lab.gateway.api('POST', '/campaigns', { ...usual, ...settings });
      const campaign = new Campaign(lab.gateway, id);
      if (rows) expect(await (await campaign.upload(rows.join('\n'))).json()).toMatchObject({ skipped: [] });
      return campaign;
    });
    const { gateway } = lab;
    if (!gateway?.program.running) return;
    for (const { id } of await gateway.list('/campaigns'))
      await gateway.api('DELETE', `/campaigns/${id}?force=1`);
    for (const { number } of await gateway.list('/do-not-call'))
      await gateway.api('DELETE', `/do-not-call/${encodeURIComponent(number)}`);
  },
});

/** The gateway's calls to these numbers, as the PBX saw them begin and end. */
export function callsTo(pbx: Kamailio, isContact: (number: string) => boolean) {
  const messages = pbx.withGateway.list();
  const invites = messages.filter(({ label }) => label === 'INVITE');
  const firsts = invites.filter(
    ({ callId }, at) => invites.findIndex((other) => other.callId === callId) === at,
  );
  return firsts.flatMap((invite) => {
    const number = /sip:([^@]+)@/.exec(invite.uri)?.[1] ?? '';
    const end = messages.findIndex(
      ({ callId, label, method, status = 0 }) =>
        callId === invite.callId &&
        (label === 'BYE' || (method === 'INVITE' && status >= 300 && status !== 407)),
    );
    return isContact(number)
      ? [{ number, start: messages.indexOf(invite), end: end < 0 ? Infinity : end }]
      : [];
  });
}

export function mostAtOnce(calls: ReturnType<typeof callsTo>) {
  return Math.max(
    ...calls.map((call) => calls.filter(({ start, end }) => start <= call.start && call.start < end).length),
  );
}
