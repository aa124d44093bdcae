import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Gateway } from '../lab/gateway.js';
import { expect, until } from '../lab/index.js';
import { talker } from '../lab/speech.js';
import { test } from './campaign.js';

function listOf(gateway: Gateway, rows: string[]) {
  writeFileSync(join(gateway.folder, 'list.csv'), rows.join('\n'));
  return 'list.csv';
}

test.use({ settings: {} });

test('ringdown dial previews, calls, pauses on Ctrl-C, and goes on with no gateway running @slow', async ({
  lab,
  gateway,
}) => {
  await lab.addLine();
  const contact = await lab.sipp((s) => s.answer().accept('BYE'));
  const ear = await talker(contact);
  const file = listOf(gateway, [
    `${contact.number},Gate four, at nine.`,
    '4486,Busy.',
    '1.20256E+10,Rounded.',
    '2998,Привет',
  ]);

  const dry = gateway.run(['dial', file, '--dry-run'], { RINGDOWN_DATA_DIR: 'nowhere' });
  const wrong = gateway.run(['dial', file, '--max-calls', 'many']);
  expect([await dry.exited, await wrong.exited]).toEqual([0, 1]);
  expect(dry.stdout).toMatch(new RegExp(`^1 +${contact.number} +Gate four, at nine\\.$`, 'm'));
  expect(dry.stdout).toMatch(
    /Line 3 is skipped.*rounded.*\nLine 4 is skipped.*cannot say.*\nWould call 2 contacts/,
  );
  expect(wrong.stderr).toBe('ringdown: --max-calls: must be a whole number.\n');
  expect(existsSync(join(gateway.folder, 'nowhere'))).toBe(false);
  expect(await gateway.list('/campaigns')).toEqual([]);

  const dial = gateway.run(['dial', file, '--any-time', '--max-calls', '1'], {
    RINGDOWN_ADMIN_TOKEN: undefined,
  });
  lab.defer(() => dial.kill());
  lab.report('dial', () => dial.output);
  await contact.received.find('ACK');
  dial.signal('SIGINT');
  await until('the command to pause', () => dial.stdout.includes('Pausing'));
  await ear.say('Hello?');
  await ear.hears('Gate four, at nine.');
  await contact.rtp.sendDigits('9');
  expect(await dial.exited).toBe(130);
  expect(dial.stdout).toMatch(/^1\/2 \(50%\) 1 do-not-call\nPaused with 1 left/m);
  expect(dial.stdout).not.toMatch(/[\r█]/);
  expect(await gateway.list('/campaigns')).toMatchObject([{ name: file, state: 'paused', remaining: 1 }]);
  expect(await gateway.list('/tokens')).toEqual([]);

  await gateway.stop();
  const resumed = gateway.run(/ringdown (dial resume .*)/.exec(dial.stdout)![1].split(' '));
  lab.defer(() => resumed.kill());
  lab.report('resumed', () => resumed.output);
  expect(await resumed.exited, 'nobody was reached').toBe(3);
  expect(resumed.stdout).toMatch(/^No gateway is running.*Finished: 1 busy, 1 do-not-call\.\n$/s);
});
