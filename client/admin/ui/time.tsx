import { useEffect, useState, type ReactNode } from 'react';
import { durationText } from '../../sdk/wording.js';
import { formatTime } from './format.js';

export function Time({ at }: { at: string }): ReactNode {
  return <time dateTime={at}>{formatTime(at)}</time>;
}

/** Counts up by itself. */
export function Elapsed({ since }: { since: string }): ReactNode {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  return <time dateTime={since}>{durationText(now - Date.parse(since))}</time>;
}
