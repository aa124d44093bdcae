import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { closeCodes } from '../../../protocol/socket.js';
import type { Link } from '../snapshot.js';
import { fakeBrowser, FakeSocket, removeFakeBrowser } from '../testing/fakes.js';
import { Connection } from './connection.js';
import { retryDelayMs } from './dialler.js';
import { gatewayUrls } from './gateway-urls.js';

let browser: ReturnType<typeof fakeBrowser>;
let connection: Connection;
let link: Link;
let first: FakeSocket;
const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

beforeEach(() => {
  browser = fakeBrowser();
  connection = new Connection({
    ...gatewayUrls(new URL('https://gateway.example/phone'), 'a b'),
    changed: (next) => (link = next),
    received: () => {},
  });
  connection.open();
  first = FakeSocket.latest;
  first.welcome('one');
});

afterEach(() => {
  connection.close();
  expect(vi.getTimerCount()).toBe(0);
  removeFakeBrowser();
});

describe('with no call', () => {
  it('connects under the path of the gateway', () => {
    expect(first.url).toBe('wss://gateway.example/phone/ws?site=a%20b');
    expect(link).toEqual({ state: 'open' });
  });

  it('reconnects at once, and presents its token', () => {
    first.drop();
    expect(link).toEqual({ state: 'reconnecting' });
    FakeSocket.latest.welcome('two');
    expect(FakeSocket.latest.sent[0]).toEqual({ type: 'hello', resume: 'one' });
    expect(link).toEqual({ state: 'open' });
  });

  it('says offline after a long outage, and tries at once when woken', async () => {
    first.drop();
    await pass(60_000);
    expect(link).toEqual({ state: 'offline', reason: 'unreachable' });
    const tries = FakeSocket.all.length;
    expect(tries).toBeLessThan(10);
    connection.check();
    expect(FakeSocket.all).toHaveLength(tries + 1);
  });

  it('slows down when the gateway keeps closing the socket', () => {
    first.drop();
    FakeSocket.latest.welcome('two');
    FakeSocket.latest.drop(closeCodes.misbehaved);
    expect(FakeSocket.all).toHaveLength(2);
  });

  it.each([
    [closeCodes.replaced, 'replaced', 1],
    [closeCodes.unknownSite, 'unknown-site', 1],
    [closeCodes.queueFull, 'queue-full', 2],
    [closeCodes.tooManyConnections, 'too-many', 2],
  ])('after close code %i says %s, and has made %i sockets 12 s later', async (code, reason, sockets) => {
    first.drop(code);
    await pass(12_000);
    expect(link).toEqual({ state: 'offline', reason });
    expect(FakeSocket.all).toHaveLength(sockets);
  });
});

describe('in a call', () => {
  beforeEach(() => connection.setInCall(true));

  it('keeps a slow socket that answers before a new one opens', async () => {
    await pass(1500);
    const second = FakeSocket.latest;
    expect(second).not.toBe(first);
    first.say({ type: 'pong' });
    expect([first.closed, second.closed, link.state]).toEqual([false, true, 'open']);
  });

  it('moves to a new socket that opens while the old one is silent', async () => {
    await pass(1500);
    FakeSocket.latest.welcome('two', true);
    expect(FakeSocket.latest.sent[0]).toEqual({ type: 'hello', resume: 'one' });
    expect([first.closed, link.state]).toEqual([true, 'open']);
  });

  it('comes back when its own delayed hello has replaced it', async () => {
    first.drop();
    FakeSocket.latest.accept();
    await pass(5000);
    FakeSocket.latest.welcome('one', true);
    FakeSocket.latest.drop(closeCodes.replaced);
    expect(link).toEqual({ state: 'reconnecting' });
  });

  it('probes over HTTP during an outage, and dials when a probe gets through', async () => {
    first.drop();
    FakeSocket.latest.drop();
    await pass(3000);
    expect(FakeSocket.all).toHaveLength(2);
    browser.fetch.mockResolvedValue({});
    await pass(400);
    expect(FakeSocket.all).toHaveLength(3);
  });
});

it('backs off to 15 s at most', () => {
  expect([0, 1, 2, 50].map((failures) => retryDelayMs(failures, 1))).toEqual([500, 1000, 2000, 15_000]);
  expect(retryDelayMs(2, 0)).toBe(1000);
});
