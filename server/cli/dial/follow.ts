import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CampaignProgress } from '../../../protocol/campaigns.js';
import { SettingError } from '../../util/errors.js';
import { programName } from '../command.js';
import { NoAnswer, type Client } from './client.js';
import type { Interrupts } from './interrupts.js';
import { failureLines, hoursNotice, outcomesText, ProgressOutput } from './progress-line.js';

const exitCodes = { finished: 0, paused: 2, nobodyReached: 3 };
const pollMs = 250;
/** For a gateway that restarts, and for a PBX that is out. */
const patienceMs = 60_000;

async function causesOfFailure(client: Client, id: string): Promise<string[]> {
  const query = { outcome: 'failed', limit: '1000' };
  const { items, next } = await client.request('listContacts', { id, query });
  return [...(next ? [`Of the first ${items.length} that failed:`] : []), ...failureLines(items)];
}

/** Starts a campaign, and shows it until it has finished or is paused. Gives the exit code. */
export async function follow(client: Client, id: string, interrupts: Interrupts): Promise<number> {
  const output = new ProgressOutput(process.stdout);
  const resume = `${programName} dial resume ${id}`;
  /** The command has paused it for good. */
  let stopping = false;
  let said: string | undefined;
  const sayOnce = (text: string): void => {
    if (text !== said) output.say((said = text));
  };
  let troubleSince: number | undefined;
  const isOutOfPatience = (): boolean => Date.now() - (troubleSince ??= Date.now()) > patienceMs;

  const step = async (): Promise<CampaignProgress | undefined> => {
    const progress = await client.request('getCampaignProgress', { id });
    const { state, pauseReason, outcomes } = progress;
    if (state === 'finished' || (stopping && interrupts.count > 1)) return progress;
    // The gateway tries a failing PBX again by itself, so it would go on unwatched unless it is paused here.
    if (!stopping && (interrupts.count > 0 || (pauseReason && isOutOfPatience()))) {
      await client.request('pauseCampaign', { id });
      stopping = true;
      if (outcomes.calling > 0)
        sayOnce('Pausing: the calls under way go on to their end. Press Ctrl-C again to leave now.');
      return undefined;
    }
    if (pauseReason) sayOnce(`Held up. ${pauseReason}`);
    else if (state !== 'running' && outcomes.calling === 0) return progress;
    else troubleSince = undefined;
    const notice = hoursNotice(progress);
    if (notice) sayOnce(notice);
    output.show(progress);
    return undefined;
  };

  if (interrupts.count === 0) await client.request('startCampaign', { id });
  let end: CampaignProgress | undefined;
  while (!end) {
    try {
      end = await step();
    } catch (error) {
      if (!(error instanceof NoAnswer)) throw error;
      sayOnce(error.message);
      if (interrupts.count > 0 || isOutOfPatience())
        throw new SettingError(`The campaign goes on when the gateway is back. Follow it with: ${resume}`);
    }
    if (!end) await sleep(pollMs);
  }

  output.show(end, { final: true });
  if (end.state === 'finished') {
    if (end.outcomes.failed > 0) for (const line of await causesOfFailure(client, id)) output.say(line);
    output.say(`Finished: ${outcomesText(end)}.`);
    const { delivered, connected } = end.outcomes;
    return delivered + connected > 0 ? exitCodes.finished : exitCodes.nobodyReached;
  }
  output.say(`Paused with ${end.remaining} left. Go on in the console, or with: ${resume}`);
  return interrupts.signal ? 128 + constants.signals[interrupts.signal] : exitCodes.paused;
}
