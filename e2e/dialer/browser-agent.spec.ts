import { expect, hearEachOther } from '../lab/index.js';
import { test } from './campaign.js';

const held = { sdp: { direction: 'recvonly' } } as const;

test('a browser agent is connected at once, holds, survives a reload and records a result', async ({
  lab,
  campaign,
  gateway,
}) => {
  await lab.addLine({ maxCalls: 2 });
  const first = await lab.sipp((s) => {
    s.answer().accept('INVITE', held).accept('INVITE');
    s.pause().ask('INVITE', { sdp: { direction: 'sendonly' } });
    s.pause().ask('INVITE', { sdp: true }).accept('BYE');
  });
  const second = await lab.sipp((s) => s.answer().accept('BYE'));
  const calling = await campaign({ mode: 'predictive', wrapUpSeconds: 600 }, [
    `${first.number};<b>Renewal</b> in May`,
    `${second.number};New customer`,
  ]);
  const link = await gateway.api('POST', `${calling.path}/agent-links`, { name: 'Desk 1' });
  const agent = await lab.phone({ url: gateway.url + link.path, state: 'paused' });
  await calling.start();
  await calling.shows({ waitingFor: 'agents', outcomes: { pending: 2 } });

  await agent.press('Ready');
  await agent.shows('in-call');
  await expect(agent.page.getByTestId('note')).toHaveText('<b>Renewal</b> in May');
  await hearEachOther(agent, first);
  await agent.press('Hold');
  await agent.shows('local-held');
  await Promise.all([first.doesNotHear(agent.tone), agent.doesNotHear(first.tone)]);
  await agent.press('Resume');
  await hearEachOther(agent, first);
  await first.proceed();
  await agent.shows('remote-held');
  await agent.doesNotHear(first.tone);
  await first.proceed();
  await agent.shows('in-call');

  await agent.page.reload();
  await agent.shows('in-call');
  await agent.press('Call back');
  await hearEachOther(agent, first);
  await agent.hangUp();
  await agent.shows('wrap-up');
  await first.finished();
  await agent.page.getByLabel('Never call this number again').check();
  await agent.press('Add to the do-not-call list');
  await expect
    .poll(() => gateway.list('/do-not-call'))
    .toMatchObject([{ number: first.number, source: 'agent' }]);
  await calling.shows({ agents: [{ state: 'wrap-up' }], outcomes: { pending: 1 } });

  await agent.press('Ready');
  await agent.shows('in-call');
  await hearEachOther(agent, second);
  await gateway.api('DELETE', `/agent-links/${link.id}`);
  await second.finished();
  await agent.shows('offline');
  await calling.shows({ state: 'finished', answered: 2 });
  expect(await calling.contacts()).toMatchObject([
    { outcome: 'connected', agent: 'Desk 1', result: 'Call back' },
    { outcome: 'connected', agent: 'Desk 1' },
  ]);
});
