import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import type { CallView } from '../../protocol/call.js';
import { closeCodes, graceMs } from '../../protocol/socket.js';
import { Phone } from './phone.js';
import { fakeBrowser, FakeSocket, removeFakeBrowser } from './testing/fakes.js';
import { alertOf, statusOf } from './wording.js';

let browser: ReturnType<typeof fakeBrowser>;
let phone: Phone;
const pass = (ms = 0) => vi.advanceTimersByTimeAsync(ms);
const state = () => statusOf(phone.getSnapshot(), phone.t).state;
const sent = (type: string) => FakeSocket.latest.sentOf(type);
const microphone = () => browser.tracks.at(-1)!;

function show(view: Partial<CallView>) {
  const call = {
    id: 'a',
    direction: 'out',
    state: 'in-call',
    peer: { number: '600' },
    elapsedMs: 0,
    ...view,
  };
  FakeSocket.latest.say({ type: 'call', call });
}

function welcome(resumed: boolean) {
  FakeSocket.latest.welcome('token', resumed);
  FakeSocket.latest.say({ type: 'line', line: { state: 'ready', line: { number: '101' } } });
}

async function connectCall() {
  phone.call('600');
  await pass();
  show({});
}

beforeEach(() => {
  browser = fakeBrowser();
  phone = new Phone();
  phone.connect();
  welcome(false);
});

afterEach(async () => {
  phone.close();
  await pass(1000);
  expect(browser.tracks.filter((track) => track.readyState === 'live')).toEqual([]);
  expect(vi.getTimerCount()).toBe(0);
  removeFakeBrowser();
});

describe('while the browser asks for the microphone', () => {
  let allow: () => void;
  beforeEach(() => {
    browser.getUserMedia.mockReturnValueOnce(
      new Promise((resolve) => (allow = () => resolve(browser.capture()))),
    );
    phone.call('600');
  });

  it('a hang-up sends nothing, and the microphone is let go when it comes', async () => {
    phone.hangUp();
    allow();
    await pass();
    expect([state(), microphone().readyState]).toEqual(['cancelled', 'ended']);
    expect([...sent('call'), ...sent('hang-up')]).toEqual([]);
  });

  it('an incoming call takes over', async () => {
    show({ direction: 'in', state: 'incoming', peer: { number: '200' }, elapsedMs: undefined });
    allow();
    await pass();
    expect([state(), phone.getSnapshot().lastNumber, sent('call')]).toEqual(['incoming', '200', []]);
  });
});

it('lets an incoming call ring on when the microphone is refused, and answers on the next try', async () => {
  browser.getUserMedia.mockRejectedValueOnce(new DOMException('', 'NotAllowedError'));
  show({ direction: 'in', state: 'incoming', elapsedMs: undefined });
  phone.answer();
  await pass();
  expect(state()).toBe('incoming');
  expect(alertOf(phone.getSnapshot(), phone.t)).toMatch(/microphone is blocked/);
  phone.answer();
  await pass();
  expect(sent('answer')).toHaveLength(1);
});

it('silences the microphone before the gateway confirms a hold, and until the hold is over', async () => {
  await connectCall();
  phone.hold();
  expect(microphone().enabled).toBe(false);
  show({ state: 'local-held' });
  phone.resume();
  expect(microphone().enabled).toBe(false);
  show({ state: 'remote-held' });
  expect(microphone().enabled).toBe(false);
  show({ state: 'in-call' });
  expect(microphone().enabled).toBe(true);
});

it.each(['idle', 'endedByAdmin', 'tokenRefused'] as const)('stays off after %s until asked', async (code) => {
  FakeSocket.latest.drop(closeCodes[code]);
  browser.page.dispatchEvent(new Event('online'));
  await pass(60_000);
  expect([state(), FakeSocket.all.length]).toEqual(['offline', 1]);
  phone.connect();
  welcome(false);
  expect([state(), FakeSocket.all.length]).toEqual(['ready', 2]);
});

it('introduces itself with the newest token, and calls a destination from its page', async () => {
  const tokens = ['old', 'new'];
  Object.assign(browser.location, { pathname: '/prices' });
  phone.close();
  phone = new Phone({ siteToken: () => tokens.shift(), incoming: false, sendPage: true, saveCalls: false });
  phone.connect();
  FakeSocket.latest.accept();
  FakeSocket.latest.drop(closeCodes.tokenRefused);
  phone.connect();
  welcome(false);
  phone.callDestination('sales');
  await pass();
  show({ peer: { number: '', name: 'sales' } });
  expect(sent('hello')).toEqual([{ type: 'hello', siteToken: 'new', incoming: false }]);
  expect(sent('call-destination')).toMatchObject([{ name: 'sales', page: '/prices' }]);
  expect([state(), browser.localStorage.items.size]).toEqual(['in-call', 0]);
});

it('keeps an outcome until the next action', async () => {
  await connectCall();
  show({ state: 'completed', cause: 'remote' });
  await pass(5000);
  expect([state(), microphone().readyState]).toEqual(['completed', 'ended']);
  phone.press('1');
  expect(state()).toBe('ready');
});

describe('when the socket drops in a call', () => {
  beforeEach(connectCall);

  it('offers new audio once, however often the gateway repeats its view', async () => {
    FakeSocket.latest.drop();
    welcome(true);
    show({ needsMedia: true });
    await pass();
    show({ needsMedia: true, state: 'remote-held' });
    await pass();
    expect(sent('media')).toHaveLength(1);
  });

  it('ends the call at once on hang-up, and tells the gateway later', () => {
    FakeSocket.latest.drop();
    phone.hangUp();
    expect(state()).toBe('completed');
    welcome(true);
    show({ needsMedia: true });
    expect([state(), sent('hang-up').length]).toEqual(['completed', 1]);
  });

  it('tells the gateway of that hang-up even if the phone closes as soon as it is back', () => {
    FakeSocket.latest.drop();
    phone.hangUp();
    welcome(true);
    phone.close();
    expect(sent('hang-up')).toHaveLength(1);
  });

  it('repeats a hold that was lost', () => {
    phone.hold();
    FakeSocket.latest.drop();
    welcome(true);
    show({ needsMedia: true });
    expect([sent('hold').length, microphone().enabled]).toEqual([1, false]);
  });

  it('gives up after the grace time', async () => {
    FakeSocket.latest.drop();
    await pass(graceMs.dropped - 1);
    expect(state()).toBe('reconnecting');
    await pass(1);
    expect(phone.getSnapshot().call).toMatchObject({ state: 'error', cause: 'browser-gone' });
  });
});

it('has its token in sessionStorage only while the page is away', async () => {
  const { items } = browser.sessionStorage;
  await connectCall();
  phone.setMuted(true);
  expect(items.size).toBe(0);

  browser.page.dispatchEvent(new Event('pagehide'));
  expect([items.size, sent('leaving').length, microphone().readyState]).toEqual([1, 1, 'ended']);

  browser.page.dispatchEvent(Object.assign(new Event('pageshow'), { persisted: true }));
  expect([items.size, state()]).toEqual([0, 'reconnecting']);
  welcome(true);
  show({ needsMedia: true });
  await pass();
  expect(sent('hello')).toEqual([{ type: 'hello', resume: 'token' }]);
  expect(microphone()).toMatchObject({ readyState: 'live', enabled: false });
});

it('takes over a call that the last page leaves only after this one is back', async () => {
  const { items } = browser.sessionStorage;
  await connectCall();
  browser.page.dispatchEvent(new Event('pagehide'));
  const [key, parcel] = [...items][0]!;
  items.clear();
  browser.page.dispatchEvent(Object.assign(new Event('pageshow'), { persisted: true }));
  items.set(key, parcel);
  browser.page.dispatchEvent(new Event('storage'));
  welcome(true);
  expect(sent('hello')).toEqual([{ type: 'hello', resume: 'token' }]);
});
