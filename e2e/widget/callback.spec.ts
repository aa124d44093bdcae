import { expect, hearEachOther, test } from '../lab/index.js';
import type { Phone } from '../lab/phone.js';
import { expectAccessible, hangUp, Website } from './website.js';

const closed = { timeZone: 'UTC', periods: [] };

async function leaveNumber(phone: Phone, number: string) {
  await phone.type('Your phone number', number);
  await phone.press('Call me back');
  await expect(phone.alert).toHaveText(`Thank you. We will call you on ${number}.`);
}

test('a closed site takes a number, and no line @once', async ({ lab, gateway }) => {
  const website = (
    await Website.start(lab, {
      name: 'Example bike shop',
      openingHours: closed,
      destinations: { sales: '2999' },
    })
  ).folder();
  const phone = await website.visit();
  await phone.page.waitForLoadState('networkidle');
  await phone.press('Call the workshop');
  await expect(phone.status).toHaveText('We are closed at the moment');
  await phone.type('Your name (optional)', '<b>A visitor</b>');
  await phone.type('Your phone number', 'soon');
  await phone.press('Call me back');
  await expect(phone.alert).toContainText('Enter a phone number');
  await expectAccessible(phone.page, 'closed');

  await phone.page.route('**/callbacks', (route) => route.abort(), { times: 1 });
  await phone.type('Your phone number', '+36 1 234 5678');
  await phone.press('Call me back');
  await expect(phone.alert).toContainText('could not be sent');
  await leaveNumber(phone, '+36 (1) 234-5678');
  await expectAccessible(phone.page, 'thanks');
  expect(await website.callbacks()).toMatchObject([
    {
      number: '+3612345678',
      name: '<b>A visitor</b>',
      reason: 'closed',
      destination: 'sales',
      page: `${website.origin}/`,
    },
  ]);
  expect(phone.received).toEqual([]);

  await gateway.api('PATCH', `/sites/${website.site}`, { callbacks: false });
  await phone.press('Call again');
  await phone.shows('unavailable');
  await expect(phone.page.getByRole('textbox')).toHaveCount(0);
});

test('a visitor in the queue leaves a number, or waits and is put through @once', async ({
  lab,
  gateway,
  desk,
  line,
}) => {
  const website = (
    await Website.start(lab, { name: 'Example bike shop', destinations: { sales: desk.number } })
  ).folder();
  const other = await lab.visitor();
  expect(await other.leased()).toBe(line.username);
  const phone = await website.visit();
  await phone.press('Call the workshop');
  await phone.shows('waiting');
  await expectAccessible(phone.page, 'waiting');
  await leaveNumber(phone, '555 0100');
  await expect.poll(() => gateway.status()).toMatchObject({ waiting: 0 });
  expect(await website.callbacks()).toMatchObject([{ number: '5550100', reason: 'no-line' }]);

  await phone.press('Call again');
  await phone.shows('waiting');
  await other.leave();
  await phone.shows('in-call');
  await hearEachOther(phone, desk);
  await hangUp(phone);
});

test('a number can be left when the callee is busy, is away, or lets it ring @once', async ({
  lab,
  gateway,
}) => {
  await lab.addLine();
  const desk = await lab.baresip({ answer: 'manual' });
  const destinations = { busy: '4486', unavailable: '4480', ringing: desk.number };
  const website = await Website.start(lab, { destinations });
  const names = Object.keys(destinations);
  website.page('/a', names.map((name) => website.element(`to="${name}"`, name)).join(''));
  const phone = await website.visit('/a');
  for (const name of names) {
    await phone.press(name);
    await phone.shows(name);
    if (name === 'ringing') await phone.hangUp();
    await leaveNumber(phone, '5550100');
    await gateway.expectNothingLeft();
  }
  const left = (await website.callbacks()).map(({ destination, reason }) => `${destination} ${reason}`);
  expect(left.sort()).toEqual(['busy no-answer', 'ringing no-answer', 'unavailable no-answer']);
});
