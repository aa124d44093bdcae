import { expect, test, vi } from 'vitest';
import { FakeClock, message } from '../testing/fakes.js';
import { intervalRefusal, SessionTimer } from './session-timer.js';

const request = (fields: Record<string, string>) => message('INVITE sip:a@x SIP/2.0', fields);

function start(take: (timer: SessionTimer) => unknown) {
  const clock = new FakeClock();
  const timer = new SessionTimer(clock);
  const on = { refresh: vi.fn(), expire: vi.fn() };
  const taken = take(timer);
  timer.restart(on);
  return { clock, timer, on, taken };
}

test('as refresher we refresh in time, try again, and give up at the interval', async () => {
  const { clock, on, timer } = start((t) =>
    t.takeResponse(message('SIP/2.0 200 OK', { x: '1800;refresher=uac' })),
  );
  await clock.advance(1_799_000);
  expect([on.refresh.mock.calls.length, on.expire.mock.calls.length]).toEqual([2, 0]);
  await clock.advance(1000);
  expect(on.expire).toHaveBeenCalledOnce();
  timer.stop();
  expect(clock.pending).toBe(0);
});

test('a peer that should refresh and does not is hung up on shortly before the interval', async () => {
  const { clock, on, taken } = start((t) =>
    t.takeRequest(request({ 'Session-Expires': '1800', Supported: 'timer' })),
  );
  expect(taken).toEqual({ 'Session-Expires': '1800;refresher=uac', Require: 'timer' });
  await clock.advance(1_767_000);
  expect(on.expire).not.toHaveBeenCalled();
  await clock.advance(1000);
  expect([on.refresh.mock.calls.length, on.expire.mock.calls.length]).toEqual([0, 1]);
});

test('when a proxy asks for a caller that has no timers, we refresh', () => {
  const { taken } = start((t) => t.takeRequest(request({ 'Session-Expires': '120' })));
  expect(taken).toEqual({ 'Session-Expires': '120;refresher=uas' });
});

test('a 422 raises the interval once, and a short interval gets one', () => {
  const { timer } = start(() => undefined);
  const tooSmall = message('SIP/2.0 422 Small', { 'Min-SE': '600' });
  expect([timer.retryAfter(tooSmall), timer.retryAfter(tooSmall)]).toEqual([true, false]);
  expect(timer.requestHeaders()).toEqual({ 'Session-Expires': '600', 'Min-SE': '600' });
  expect(intervalRefusal(request({ 'Session-Expires': '60', Supported: 'timer' }))).toEqual({
    'Min-SE': '90',
  });
});
