/** The instruments, checked against each other with no gateway between them. */
import { test as bare } from '@playwright/test';
import { Baresip } from './baresip.js';
import { expect, hearEachOther, takePorts, test } from './index.js';
import { Kamailio } from './kamailio.js';
import { Phone } from './phone.js';
import { Sipp } from './sipp.js';

bare('baresip and SIPp hear each other through Kamailio, and a wrong tone is noticed @once', async () => {
  const pbx = await new Kamailio(takePorts(3)).start();
  const desk = new Baresip({ number: '1', password: pbx.passwordOf('1'), domain: pbx.domain, tone: 1090 });
  const sipp = new Sipp({ number: '2', tone: 1270, proxy: pbx.domain });
  try {
    await pbx.route(sipp.number, sipp.port);
    await sipp.start((s) =>
      s
        .expect('INVITE')
        .reply(180)
        .pause()
        .reply(200, { to: 'INVITE', sdp: true })
        .expect('ACK')
        .pause()
        .ask('BYE'),
    );
    await desk.start();
    await desk.dial(sipp.number);
    await sipp.hearsNothing();
    await sipp.proceed();
    await hearEachOther(desk, sipp);
    await expect(desk.hears(1550, 0)).rejects.toThrow('lately it heard');
    await sipp.rtp.sendDigits('1#');
    await desk.sendDigits('7');
    await expect.poll(() => [desk.digits, sipp.digits]).toEqual(['1#', '7']);
    await sipp.proceed();
    await sipp.finished();
    await desk.hearsNothing();
    expect(pbx.trace.list().map(({ label }) => label)).toEqual(
      expect.arrayContaining(['401 REGISTER', '407 INVITE', '200 BYE']),
    );
  } finally {
    await Promise.all([desk.stop(), sipp.stop(), pbx.stop()]);
  }
});

test('a page is heard only while its audio element plays @once', async ({ page }) => {
  const phone = await Phone.on(page, 1550);
  await page.route('**', (route) => route.fulfill({ contentType: 'text/html', body: '<audio></audio>' }));
  await page.goto('http://localhost/');
  await page.evaluate(async () => {
    const player = document.querySelector('audio')!;
    player.srcObject = await navigator.mediaDevices.getUserMedia({ audio: true });
    await player.play();
  });
  await phone.hears(1550);
  await page.evaluate(() => document.querySelector('audio')!.pause());
  await phone.hearsNothing();
});
