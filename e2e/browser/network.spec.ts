import { createSocket } from 'node:dgram';
import { expect, hearEachOther, labAddress, takePorts, test } from '../lab/index.js';
import type { Lab } from '../lab/lab.js';
import { RemoteNetwork } from '../lab/network.js';
import { offerFirstCandidate } from './page-scripts.js';

const waitingTone = 440;
const reachable = { RINGDOWN_HOST: '0.0.0.0' };
const forward = (rule: string) => `chain forward { type filter hook forward priority 0; ${rule}; }`;

/** A phone in a browser on a network of its own. */
async function remotePhone(lab: Lab) {
  await lab.addLine();
  const url = `http://${labAddress}:${lab.gateway.port}`;
  const network = await RemoteNetwork.open(lab);
  return { network, phone: await lab.phone(await network.browserAt(url)) };
}

test.describe('from another network', () => {
  test.use({ settings: reachable });

  test('a call outlives an outage, a new address and a broken audio path', async ({ lab, desk }) => {
    const { phone, network } = await remotePhone(lab);
    const router = network.address.replace(/2$/, '1');
    const newAddress = network.address.replace(/2$/, '3');
    const offers = () => phone.log.match(/"type":"media"/g)?.length ?? 0;
    await phone.call(desk.number);
    await hearEachOther(phone, desk);

    await test.step('the network goes silent, and comes back with a new address', async () => {
      network.run('ip address flush dev eth0');
      await phone.shows('reconnecting');
      await desk.hears(waitingTone);
      network.run(`ip address add ${newAddress}/24 dev eth0; ip route add default via ${router}`);
      await phone.shows('in-call');
      await hearEachOther(phone, desk);
    });

    await test.step('only the ports of the audio stop working, as when a NAT forgets them', async () => {
      const before = offers();
      const ports = [...network.run('ss -Huan').matchAll(/:(\d+)\s/g)].map(([, port]) => port).join(', ');
      network.setRules(
        forward(
          `ip saddr ${newAddress} udp sport { ${ports} } drop; ip daddr ${newAddress} udp dport { ${ports} } drop`,
        ),
      );
      await expect.poll(offers).toBeGreaterThan(before);
      await hearEachOther(phone, desk);
    });
    expect(desk.eventsOf('CALL_ESTABLISHED')).toHaveLength(1);
  });

  test('quality is shown, warns of loss, and is stored with the call', async ({ lab, desk, gateway }) => {
    const { phone, network } = await remotePhone(lab);
    const quality = phone.page.getByTestId('quality');
    await phone.call(desk.number);
    await hearEachOther(phone, desk);
    await expect(quality).toContainText(/Loss 0\.0% · Jitter \d+ ms · Round trip \d+ ms · MOS 4\.\d/);

    network.setRules(forward(`ip daddr ${network.address} meta l4proto udp numgen inc mod 8 0 drop`));
    await expect(quality).toContainText('audio is being lost');
    await phone.hangUp();
    await phone.shows('completed');
    await expect.poll(async () => (await gateway.calls())[0].quality?.lossPercent).toBeGreaterThan(0);
    const [{ quality: stored }] = await gateway.calls();
    expect(stored.lossPercent).toBeLessThan(15);
    expect(stored.mos).toBeGreaterThan(3);
    expect(stored).toMatchObject({ jitterMs: expect.any(Number), roundTripMs: expect.any(Number) });
  });

  test('when ICE never completes, both legs end and the cause is named @slow', async ({
    lab,
    desk,
    pbx,
    gateway,
  }) => {
    const { phone, network } = await remotePhone(lab);
    network.setRules(forward(`ip saddr ${network.address} meta l4proto udp drop`));
    await desk.dial(await phone.line.innerText());
    await phone.press('Answer');
    await phone.shows('error', 30_000);
    await expect(phone.status).toContainText('Audio could not connect');
    await desk.event('CALL_CLOSED');
    expect(pbx.withGateway.flow()).not.toContain('200 INVITE');
    await expect.poll(() => gateway.calls()).toMatchObject([{ cause: 'browser-media-failed' }]);
  });

  test('a page that is not a secure context says so, and takes no line @once', async ({ lab, gateway }) => {
    await lab.addLine();
    const phone = await lab.phone({ url: `http://${labAddress}:${gateway.port}`, state: 'offline' });
    await expect(phone.status).toContainText('HTTPS');
    await expect(phone.button('Call')).toBeDisabled();
    expect(await gateway.status()).toMatchObject({ visits: 0, leases: 0 });
  });
});

test('a call connects with only .local candidates, while its STUN server is still silent', async ({
  lab,
  desk,
  context,
}) => {
  const port = takePorts();
  let requests = 0;
  const stun = createSocket('udp4', () => requests++).bind(port, labAddress);
  lab.defer(() => stun.close());
  await lab.startGateway({ RINGDOWN_STUN_URLS: `stun:${labAddress}:${port}` });
  await lab.addLine();
  // Chromium hides its addresses from a page with no permission. The lab's microphone needs none.
  await context.clearPermissions();
  const phone = await lab.phone({ before: ({ page }) => page.addInitScript(offerFirstCandidate) });

  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  const offered = [...phone.log.matchAll(/→.*/g)].join().match(/a=candidate:(\S+ ){5}/g);
  expect(offered).not.toBeNull();
  for (const candidate of offered!) expect(candidate).toMatch(/\.local $/);
  expect(await phone.page.evaluate('gatheringAtAnswer')).toBe('gathering');
  expect(requests).toBeGreaterThan(0);
});
