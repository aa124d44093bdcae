import type { ReactNode } from 'react';
import type { CampaignCounts, ContactOutcome } from '../../../../protocol/campaigns.js';
import { formatCount } from '../../ui/format.js';
import { outcomeNames } from './wording.js';

export const shownOutcomes = ({ outcomes }: CampaignCounts): ContactOutcome[] =>
  (Object.keys(outcomeNames) as ContactOutcome[]).filter((outcome) => outcomes[outcome] > 0);

export const doneText = ({ contacts, remaining }: CampaignCounts): string =>
  `${formatCount(contacts - remaining)} of ${formatCount(contacts)} done`;

/** It only repeats figures that stand beside it. */
export function OutcomeBar({ counts }: { counts: CampaignCounts }): ReactNode {
  return (
    <div className="outcome-bar" aria-hidden>
      {shownOutcomes(counts).map((outcome) => (
        <i key={outcome} data-outcome={outcome} style={{ flexGrow: counts.outcomes[outcome] }} />
      ))}
    </div>
  );
}
