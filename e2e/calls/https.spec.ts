import { makeCertificate } from '../lab/certificates.js';
import { expect, hearEachOther, labAddress, test } from '../lab/index.js';

test.use({ ignoreHTTPSErrors: true });

test('with certificate files, a call is made over HTTPS @once @slow', async ({ lab }) => {
  const { certFile, keyFile } = makeCertificate();
  const gateway = await lab.startGateway({});
  await lab.addLine();
  await gateway.stop();
  const https = {
    RINGDOWN_HOST: '0.0.0.0',
    RINGDOWN_TLS_CERT_FILE: certFile,
    RINGDOWN_TLS_KEY_FILE: keyFile,
  };
  const secure = gateway.run([], https);
  lab.defer(() => secure.stop());
  await secure.ready(() => secure.stdout.includes(`https://localhost:${gateway.port}/`));

  const desk = await lab.baresip();
  const phone = await lab.phone({ url: `https://${labAddress}:${gateway.port}/` });
  await phone.call(desk.number);
  await hearEachOther(phone, desk);
  expect(await gateway.run(['health'], https).exited).toBe(0);
});
