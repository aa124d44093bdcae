import { expect, hearEachOther, labAddress, takePorts, test } from '../lab/index.js';
import { RemoteNetwork } from '../lab/network.js';
import { startTurn } from '../lab/turn.js';

test.skip(process.platform !== 'linux', 'These need network namespaces.');
test.use({ settings: 'later' });

test('where UDP is blocked, the call goes through TURN with short-lived credentials', async ({ lab }) => {
  const [network, turn] = [await RemoteNetwork.open(lab), await startTurn(lab)];
  network.setRules(`chain firewall {
    type filter hook forward priority 0
    iifname ${network.link} ip protocol udp drop
    oifname ${network.link} ip protocol udp drop
  }`);
  const gateway = await lab.startGateway({
    RINGDOWN_HOST: '0.0.0.0',
    RINGDOWN_TURN_URLS: turn.url,
    RINGDOWN_TURN_SECRET: turn.secret,
  });
  gateway.passwords.add(turn.secret);
  await lab.addLine();
  const desk = await lab.baresip();
  const url = `http://${labAddress}:${gateway.port}`;
  const phone = await lab.phone(await network.browserAt(url));
  await phone.call(desk.number);
  await hearEachOther(phone, desk);

  const { iceServers } = JSON.parse(phone.received.find((frame) => frame.includes('"ice-servers"'))!);
  const hoursLeft = (parseInt(iceServers.at(-1).username) - Date.now() / 1000) / 3600;
  expect(hoursLeft).toBeGreaterThan(0);
  expect(hoursLeft).toBeLessThanOrEqual(24);
});

test('behind 1:1 NAT the browser gets the public address, and the PBX the private one', async ({
  lab,
  pbx,
}) => {
  const network = await RemoteNetwork.open(lab);
  const { link, publicAddress } = network;
  network.setRules(`
    chain translate {
      type nat hook prerouting priority -100
      ip daddr ${publicAddress} dnat to ${labAddress}
    }
    chain firewall {
      type filter hook forward priority 0
      ct status dnat accept
      iifname ${link} drop
      oifname ${link} drop
    }`);
  const gateway = await lab.startGateway({ RINGDOWN_HOST: '0.0.0.0', RINGDOWN_PUBLIC_IP: publicAddress });
  await lab.addLine();
  const desk = await lab.baresip();
  const url = `http://${publicAddress}:${gateway.port}`;
  const phone = await lab.phone(await network.browserAt(url));
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  expect((await pbx.fromGateway.find('INVITE')).text).not.toContain(publicAddress);
});

test('behind NAT toward the PBX, rport and keep-alives keep the line reachable @slow', async ({ lab }) => {
  const network = await RemoteNetwork.open(lab);
  const mappedPort = takePorts();
  await lab.startGateway();
  network.setRules(`
    chain translate {
      type nat hook postrouting priority 100
      oifname ${network.link} udp sport ${lab.sipPort} snat to ${network.publicAddress}:${mappedPort}
    }
    chain firewall {
      type filter hook forward priority 0
      iifname ${network.link} udp dport ${lab.sipPort} ct state new drop
    }`);
  const pbx = await lab.ownPbx({ address: network.address, enter: network.enter });
  const line = await lab.addLine();
  const register = await pbx.fromGateway.find('REGISTER');
  expect(register.passage).toMatchObject({ address: network.publicAddress, port: mappedPort });
  expect(register.header('Via')).toContain(';rport');
  await pbx.fromGateway.find('OPTIONS', undefined, 30_000);

  const phone = await lab.phone();
  const caller = await lab.sipp((s) => s.call(line.username).pause().ask('BYE'), { address: labAddress });
  await phone.answer();
  await hearEachOther(phone, caller);
  await caller.proceed();
  await caller.finished();
});
