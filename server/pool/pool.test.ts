import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Pool } from './pool.js';

class Visitor {
  line?: { name: string; usable: boolean };
  told?: string;
  accepts() {
    return true;
  }
  granted(line: any) {
    [this.line, this.told] = [line, undefined];
  }
  waiting(position: number, reason: string) {
    this.told = `${position} ${reason}`;
  }
}

function setUp(names: string, maxWaiting = 2) {
  const pool = new Pool<any>(maxWaiting);
  const lines = [...names].map((name) => ({ name, usable: true, capacity: 1 }));
  for (const line of lines) pool.add(line);
  const join = (options?: { ahead: boolean }) => {
    const visitor = new Visitor();
    return pool.join(visitor, options) ? visitor : undefined;
  };
  return { pool, lines, join };
}

test('the least recently used healthy line is leased first', () => {
  const { pool, lines, join } = setUp('abcd');
  lines[2].usable = false;
  const [a, b] = [join()!, join()!];
  pool.giveBack(b.line);
  pool.giveBack(a.line);
  expect([join(), join(), join()].map((visitor) => visitor!.line!.name)).toEqual(['d', 'b', 'a']);
});

test('the queue is bounded, moves up, and lets a visitor whose line failed go first', () => {
  const { pool, join } = setUp('a');
  const [holder, second, third] = [join()!, join()!, join()!];
  expect(join()).toBeUndefined();
  const moved = join({ ahead: true })!;
  expect([moved.told, second.told, third.told]).toEqual(['1 all-in-use', '2 all-in-use', '3 all-in-use']);
  pool.leave(second);
  pool.giveBack(holder.line);
  expect([moved.line?.name, third.told]).toEqual(['a', '1 all-in-use']);
});

test('a visitor is told when no line works, and gets the first that does', () => {
  const { pool, lines, join } = setUp('a');
  lines[0].usable = false;
  const visitor = join()!;
  expect(visitor.told).toBe('1 no-working-line');
  lines[0].usable = true;
  pool.offer(lines[0]);
  expect(visitor.line).toBe(lines[0]);
});

test('in any order of events, no line is leased twice and nobody waits beside a free one', () => {
  const steps = fc.array(fc.tuple(fc.constantFrom('join', 'leave', 'flip'), fc.nat()), {
    maxLength: 60,
    size: 'max',
  });
  fc.assert(
    fc.property(steps, (events) => {
      const { pool, lines, join } = setUp('abc', 3);
      const visitors: Visitor[] = [];
      for (const [event, n] of events) {
        if (event === 'join') visitors.push(...[join() ?? []].flat());
        if (event === 'flip') lines[n % 3].usable = !lines[n % 3].usable;
        for (const gone of event === 'leave' ? visitors.splice(n % (visitors.length || 1), 1) : []) {
          pool.leave(gone);
          pool.giveBack(gone.line);
        }
        pool.offer(lines[n % 3]);
        const held = visitors.flatMap(({ line }) => line ?? []);
        const places = visitors.flatMap(({ told }) => (told ? parseInt(told) : []));
        expect(new Set(held).size).toBe(held.length);
        expect(places).toEqual(places.map((_, index) => index + 1));
        expect(pool.counts).toEqual({ leases: held.length, waiting: places.length });
        if (places.length > 0)
          expect(lines.filter((line) => line.usable && !held.includes(line))).toEqual([]);
      }
    }),
    { seed: 1 },
  );
});
