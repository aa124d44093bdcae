import { setTimeout as sleep } from 'node:timers/promises';
import { expect, hearEachOther, test } from '../lab/index.js';
import type { Lab } from '../lab/lab.js';
import { socketRelay } from './socket-relay.js';

const waitingTone = 440;

async function phoneBehindRelay(lab: Lab) {
  await lab.addLine();
  const relay = await socketRelay(lab);
  return { relay, phone: await lab.phone({ url: relay.url }) };
}

test('a call outlives its socket, and the PBX notices nothing', async ({ lab, pbx, desk }) => {
  const { phone, relay } = await phoneBehindRelay(lab);
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  const sip = pbx.withGateway.flow();

  relay.cut();
  await phone.shows('reconnecting');
  await desk.hears(waitingTone);
  relay.mend();
  await phone.shows('in-call');
  await hearEachOther(phone, desk);
  expect(pbx.withGateway.flow()).toEqual(sip);

  await test.step('a hang-up with no connection is delivered later', async () => {
    relay.cut();
    await phone.shows('reconnecting');
    await phone.hangUp();
    await phone.shows('completed');
    relay.mend();
    await desk.event('CALL_CLOSED');
  });
});

test('a call outlives a reload, and so do mute and hold', async ({ lab, phone, line }) => {
  const peer = await lab.sipp((s) =>
    s
      .answer()
      .accept('INVITE', { sdp: { direction: 'recvonly' } })
      .accept('INVITE')
      .accept('BYE'),
  );
  await phone.call(peer.number);
  await phone.press('Mute');
  await phone.page.reload();
  await phone.hears(peer.tone);
  await expect(phone.line).toHaveText(line.username);
  await expect(phone.button('Mute')).toHaveAttribute('aria-pressed', 'true');
  await peer.hearsNothing();
  await phone.press('Mute');
  await peer.hears(phone.tone);

  await phone.press('Hold');
  await phone.shows('local-held');
  await phone.page.reload();
  await phone.shows('local-held');
  await peer.doesNotHear(phone.tone);
  await phone.press('Resume');
  await hearEachOther(phone, peer);
  await phone.hangUp();
  await peer.finished();
});

test('a ringing call can be answered after a reload', async ({ phone, desk, line }) => {
  await desk.dial(line.username);
  await phone.shows('incoming');
  await phone.page.reload();
  await phone.answer();
  await hearEachOther(phone, desk);
});

test('a call waits for a visitor who left the page, but not for ever', async ({ phone, desk, gateway }) => {
  const away = () => phone.page.goto(`${gateway.url}/healthz`);
  await phone.call(desk.number);
  await away();
  await desk.hears(waitingTone);
  await phone.page.goBack();
  await hearEachOther(phone, desk);

  await away();
  await desk.event('CALL_CLOSED', 1, 25_000);
  await expect.poll(() => gateway.calls()).toMatchObject([{ cause: 'browser-gone' }]);
  await phone.page.goBack();
  await phone.shows('error');
  await expect(phone.status).toContainText('ended while the connection was lost');
  await expect(phone.button('Call')).toBeEnabled();
});

test('a duplicated tab gets neither the line nor the call @once', async ({ phone, desk, context }) => {
  await phone.call(desk.number);
  await phone.page.reload();
  await phone.shows('in-call');

  // Like a duplicate, a window opened from the page starts with a copy of its sessionStorage.
  const opened = context.waitForEvent('page');
  await phone.page.evaluate(() => void window.open(location.href));
  const duplicate = await opened;
  await expect(duplicate.getByRole('status')).toHaveAttribute('data-state', 'waiting');
  await hearEachOther(phone, desk);
  await duplicate.close();
});

test('a frozen tab keeps its line, and reconnects on waking if it lost it @once', async ({
  lab,
  desk,
  context,
  gateway,
}) => {
  const { phone, relay } = await phoneBehindRelay(lab);
  const devTools = await context.newCDPSession(phone.page);
  // No script runs while the debugger holds the page, as when the browser freezes it.
  await devTools.send('Debugger.enable');
  const freeze = () => devTools.send('Debugger.pause');
  const wake = () => devTools.send('Debugger.resume');
  const welcomes = () => phone.received.filter((frame) => frame.includes('"welcome"')).length;

  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  await freeze();
  // Longer than the three pings after which the gateway gives up on a browser in a call.
  await sleep(9000);
  await desk.hears(phone.tone);
  await wake();
  await phone.hears(desk.tone);
  expect(welcomes()).toBe(1);
  await phone.hangUp();
  await phone.shows('completed');

  await devTools.send('Page.setWebLifecycleState', { state: 'frozen' });
  relay.cut();
  await expect.poll(() => gateway.status()).toMatchObject({ leases: 0 });
  relay.mend();
  await devTools.send('Page.setWebLifecycleState', { state: 'active' });
  await expect.poll(welcomes).toBe(2);
  await phone.press('Redial');
  await hearEachOther(phone, desk);
});
