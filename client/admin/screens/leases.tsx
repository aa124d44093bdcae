import type { ReactNode } from 'react';
import type { Lease } from '../../../protocol/pools.js';
import { request } from '../api/client.js';
import { Button } from '../ui/button.js';
import { useFeedback } from '../ui/feedback.js';

export const holderOf = ({ user, address }: Lease): string => (user ? `${user} (${address})` : address);

export function EndLeaseButton({ lease }: { lease: Lease }): ReactNode {
  const { ask } = useFeedback();
  const { id, username, inCall } = lease;
  const cutting = {
    title: `${username} is in a call`,
    text: `Ending the lease hangs up on ${holderOf(lease)} and the other party.`,
    action: 'Hang up and end the lease',
  };
  const idle = {
    title: `End the lease of ${username}?`,
    text: `The visitor at ${holderOf(lease)} loses the line, and it goes back to its pool.`,
    action: 'End the lease',
    ifInCall: cutting,
  };
  const run = (force: boolean) => request('endLease', { id, query: { force: force || inCall } });
  return (
    <Button
      aria-label={`End lease of ${username}`}
      onClick={() => ask({ ...(inCall ? cutting : idle), run, done: 'The lease has ended' })}
    >
      End lease
    </Button>
  );
}
