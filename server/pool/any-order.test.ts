/** Real lines, registrations and tenancies, with visitors, edits, the registrar and time in random order. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newAccountSchema } from '../../protocol/accounts.js';
import { UserAgents } from '../sip/user-agents.js';
import { FakeClock, quietLog } from '../testing/fakes.js';
import { ScriptedStack } from '../testing/scripted-engine.js';
import { Lines } from './lines.js';
import { Tenancy } from './tenancy.js';

const edits = [
  {},
  { register: 'leased' },
  { register: 'never' },
  { maxCalls: 2 },
  { enabled: false },
  { pool: 'other' },
];
const accountOf = (index: number, edit: number) => ({
  id: `${index}`,
  ...newAccountSchema.parse({ username: `80${index}`, password: 'x', domain: '10.0.0.1', ...edits[edit] }),
});
const kinds = fc.constantFrom('join', 'join', 'leave', 'call', 'edit', 'registrar', 'registrar', 'time');
const story = fc.array(fc.tuple(fc.noBias(kinds), fc.nat(11), fc.nat(5)), { maxLength: 50, size: 'max' });

test('no account is leased past its capacity or taken from a call, and nobody waits beside a free line', async () => {
  await fc.assert(
    fc.asyncProperty(story, async (events) => {
      const clock = new FakeClock();
      const stack: any = new ScriptedStack();
      const agents = new UserAgents({ stack, clock, log: quietLog, dns: {} as never, secretFor: (id) => id });
      const lines = new Lines({ agents, stack, clock, maxWaiting: 3 });
      const accounts = [accountOf(0, 0), accountOf(1, 1), accountOf(2, 2)];
      const visitors: { tenancy: Tenancy; callOn?: object }[] = [];
      lines.sync(accounts, []);

      for (const [event, n, choice] of events) {
        const chosen = visitors[n % visitors.length];
        if (event === 'join') {
          const tenant = { account: undefined, names: [], lineChanged() {}, incoming() {} };
          const visitor: (typeof visitors)[0] = {
            tenancy: new Tenancy(lines, 'default', { ...tenant, inCall: () => Boolean(visitor.callOn) }),
          };
          if (visitor.tenancy.open()) visitors.push(visitor);
        } else if (event === 'leave' && chosen) visitors.splice(n % visitors.length, 1)[0].tenancy.close();
        else if (event === 'call' && chosen) {
          chosen.callOn = chosen.callOn ? undefined : chosen.tenancy.line;
          chosen.tenancy.review();
        } else if (event === 'edit')
          lines.sync(accounts.fill(accountOf(n % 3, choice), n % 3, (n % 3) + 1), []);
        else if (event === 'registrar') stack.steps.take(n, choice);
        await clock.advance(event === 'time' ? [3000, 250_000][n % 2] : 20);

        const held = visitors.flatMap(({ tenancy }) => tenancy.held?.line ?? []);
        for (const { account } of held)
          expect(held.filter((line) => line.account.id === account.id).length).toBeLessThanOrEqual(
            account.maxCalls,
          );
        for (const { tenancy, callOn } of visitors) {
          if (callOn) expect(tenancy.held?.line).toBe(callOn);
          else expect(tenancy.held?.line.condition).not.toBe('broken');
        }
        const waiting = visitors.length - held.length;
        expect(lines.counts).toEqual({ leases: held.length, waiting });
        if (waiting > 0) expect(lines.census('default').free).toBe(0);
      }

      for (const { tenancy } of visitors) tenancy.close();
      const closing = lines.close();
      do {
        stack.steps.take(0, 0);
        await clock.advance(20);
      } while (stack.steps.waiting.length > 0);
      await closing;
      expect([lines.counts, clock.pending]).toEqual([{ leases: 0, waiting: 0 }, 0]);
    }),
    { numRuns: 200 },
  );
});
