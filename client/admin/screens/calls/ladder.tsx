import type { ReactNode } from 'react';
import type { SipTrace } from '../../../../protocol/history.js';

function toneOf(summary: string): string {
  // A challenge is the usual first answer, and no failure.
  if (/^(1\d\d|401|407)\b/.test(summary)) return 'provisional';
  if (/^2\d\d\b/.test(summary)) return 'success';
  return /^\d/.test(summary) ? 'failure' : 'request';
}

/** The gateway is the first lane, and each peer has one of its own. A rung opens to show its message. */
export function Ladder({ messages, startedAt }: { messages: SipTrace; startedAt: string }): ReactNode {
  const peers = [...new Set(messages.map(({ peer }) => peer))];
  const dialogs = [...new Set(messages.map(({ callId }) => callId))];
  // An incoming INVITE is older than its call.
  const start = Math.min(Date.parse(startedAt), Date.parse(messages[0]?.at ?? startedAt));
  const lanes = ['Gateway', ...peers];
  const width = (count: number) => `${(100 * count) / lanes.length}%`;
  return (
    <div className="ladder">
      <div className="lanes" aria-hidden>
        {lanes.map((lane) => (
          <div key={lane}>
            <span>{lane}</span>
          </div>
        ))}
      </div>
      <ol aria-label="SIP messages">
        {messages.map(({ at, direction, peer, callId, summary, text }, index) => (
          <li key={index}>
            <details>
              <summary>
                <time dateTime={at}>{((Date.parse(at) - start) / 1000).toFixed(3)} s</time>
                <span className="track">
                  <span
                    className={`arrow ${direction} ${toneOf(summary)}`}
                    style={{ marginLeft: width(0.5), width: width(peers.indexOf(peer) + 1) }}
                  >
                    {summary}
                    {dialogs.length > 1 && <small> (leg {dialogs.indexOf(callId) + 1})</small>}
                    <span className="unseen">
                      {direction === 'sent' ? ' sent to ' : ' received from '}
                      {peer}
                    </span>
                  </span>
                </span>
              </summary>
              <pre className="code">{text.trimEnd()}</pre>
            </details>
          </li>
        ))}
      </ol>
    </div>
  );
}
