import { useEffect, useEffectEvent, useId, useState, type ReactNode } from 'react';
import type { AgentResult, AgentView } from '../../../protocol/agent-socket.js';

interface Props {
  contact: NonNullable<AgentView['contact']>;
  results: string[];
  live: boolean;
  refusal?: string;
  onRecord: (result: AgentResult) => void;
}

/** As in protocol/agents.ts, whose schemas the page does without. */
const maxCommentLength = 1000;
const typingPauseMs = 500;

const isSame = (a: AgentResult, b: AgentResult = {}): boolean =>
  a.result === b.result && (a.comment ?? '').trim() === (b.comment ?? '') && !a.doNotCall === !b.doNotCall;

/** It saves by itself, since the next call can take its place at any moment. */
export function ResultForm({ contact, results, live, refusal, onRecord }: Props): ReactNode {
  const { number, note, saved } = contact;
  const id = useId();
  const [given, setGiven] = useState<AgentResult>(saved ?? {});
  const [blocking, setBlocking] = useState(false);
  const stored = isSame(given, saved);
  const record = (change: AgentResult) => {
    setGiven({ ...given, ...change });
    onRecord({ ...given, ...change });
  };

  const flush = useEffectEvent(() => {
    if (!stored) onRecord(given);
  });
  useEffect(() => {
    const timer = setTimeout(flush, typingPauseMs);
    return () => clearTimeout(timer);
  }, [given.comment]);
  useEffect(() => () => flush(), []);

  return (
    <section className="card result" aria-labelledby={id}>
      <header>
        <h2 id={id}>{live ? 'Result' : `Result of the call to ${number}`}</h2>
        <small aria-live="polite" data-testid="saved">
          {stored ? saved && 'Saved' : 'Not saved yet'}
        </small>
      </header>
      {!live && note && (
        <p className="detail" dir="auto">
          {note}
        </p>
      )}
      <div className="results">
        {results.map((result) => (
          <button
            key={result}
            type="button"
            className="button plain"
            aria-pressed={given.result === result}
            onClick={() => record({ result })}
          >
            {result}
          </button>
        ))}
      </div>
      <div className="choice">
        <label htmlFor={`${id}-comment`}>Comment</label>
        <textarea
          id={`${id}-comment`}
          className="field"
          rows={3}
          maxLength={maxCommentLength}
          value={given.comment ?? ''}
          onChange={({ target }) => setGiven({ ...given, comment: target.value })}
        />
      </div>
      <label className="tick">
        <input
          type="checkbox"
          checked={blocking || given.doNotCall === true}
          disabled={given.doNotCall}
          onChange={({ target }) => setBlocking(target.checked)}
        />
        Never call this number again
      </label>
      {/* Only an admin can undo it, so it takes a second click. */}
      {blocking && !given.doNotCall && (
        <button type="button" className="button stop" onClick={() => record({ doNotCall: true })}>
          Add to the do-not-call list
        </button>
      )}
      {refusal && (
        <p className="alert" role="alert">
          {refusal}
        </p>
      )}
    </section>
  );
}
