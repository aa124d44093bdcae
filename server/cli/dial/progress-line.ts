import {
  contactOutcomes,
  type CampaignProgress,
  type Contact,
  type WaitReason,
} from '../../../protocol/campaigns.js';

const causesShown = 5;

const waits: Partial<Record<WaitReason, string>> = {
  'calling-hours': 'waiting for calling hours',
  retries: 'waiting to call again',
  lines: 'waiting for a free line',
  agents: 'waiting for an agent',
};

/** "3 delivered, 1 no answer". */
export function outcomesText({ outcomes }: CampaignProgress): string {
  return contactOutcomes
    .filter((outcome) => outcome !== 'pending' && outcomes[outcome] > 0)
    .map((outcome) => `${outcomes[outcome]} ${outcome === 'no-answer' ? 'no answer' : outcome}`)
    .join(', ');
}

/** For a wait that may last all night. */
export function hoursNotice({ waitingFor, waitingUntil }: CampaignProgress): string | undefined {
  if (waitingFor !== 'calling-hours' || !waitingUntil) return undefined;
  const format = { weekday: 'long', hour: '2-digit', minute: '2-digit', timeZoneName: 'short' } as const;
  const time = new Date(waitingUntil).toLocaleString('en-GB', format);
  return `It is outside the contacts' calling hours until ${time}. A new run can set others with --hours or --any-time.`;
}

/** "2 failed: not-found (404)", for each of the commonest causes. */
export function failureLines(failed: Pick<Contact, 'detail'>[]): string[] {
  const counts = new Map<string, number>();
  for (const { detail = 'no cause is known' } of failed) counts.set(detail, (counts.get(detail) ?? 0) + 1);
  return [...counts]
    .sort(([, a], [, b]) => b - a)
    .slice(0, causesShown)
    .map(([detail, count]) => `${count} failed: ${detail}`);
}

/** With the width of a terminal it has a bar, and is cut so that it does not wrap. */
export function progressLine(progress: CampaignProgress, columns?: number): string {
  const { contacts, remaining, waitingFor } = progress;
  const share = contacts === 0 ? 1 : (contacts - remaining) / contacts;
  const figures = `${contacts - remaining}/${contacts} (${Math.floor(100 * share)}%)`;
  const words = [waitingFor && waits[waitingFor], outcomesText(progress)].filter(Boolean).join('; ');
  const text = `${figures} ${words}`.trimEnd();
  if (columns === undefined) return text;
  const width = Math.min(30, Math.floor(columns / 4));
  return `${'█'.repeat(Math.floor(share * width)).padEnd(width, '░')} ${text}`.slice(0, columns - 1);
}

/** A log gets a line for a change, but no more often than this. */
const plainPauseMs = 2000;

/** One line that is redrawn in a terminal, and plain lines anywhere else. */
export class ProgressOutput {
  private last = { line: '', at: -Infinity };
  private readonly redraws: boolean;

  constructor(private readonly stream: Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>) {
    this.redraws = stream.isTTY && process.env.TERM !== 'dumb';
  }

  show(progress: CampaignProgress, { final = false } = {}): void {
    const line = progressLine(progress, this.redraws ? this.stream.columns || 80 : undefined);
    if (this.redraws) return void this.stream.write(`\r${line}\x1b[K${final ? '\n' : ''}`);
    if (line === this.last.line || (!final && Date.now() - this.last.at < plainPauseMs)) return;
    this.last = { line, at: Date.now() };
    this.stream.write(`${line}\n`);
  }

  say(text: string): void {
    this.stream.write(`${this.redraws ? '\r\x1b[K' : ''}${text}\n`);
  }
}
