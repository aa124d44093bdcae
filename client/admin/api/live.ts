/** Keeps the queries fresh from the gateway's event stream. */
import { useEffect, useState } from 'react';
import { topics } from '../../../protocol/admin.js';
import { urlOf } from './client.js';
import { checkSession, refresh } from './queries.js';

export type StreamState = 'connecting' | 'live' | 'down';

const pauseMs = 250;
const longestRetryMs = 5000;
/** The gateway sends an empty list every 15 s. */
const longestSilenceMs = 40_000;

const changed = new Set<string>();
let refreshing = false;

/** One round at a time, so that thousands of registrations cost a few requests a second. */
async function noteChanges(names: readonly string[]): Promise<void> {
  for (const name of names) changed.add(name);
  if (refreshing) return;
  refreshing = true;
  while (changed.size > 0) {
    const round = new Set(changed);
    changed.clear();
    await refresh(round);
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
  refreshing = false;
}

function watch(report: (state: StreamState) => void): () => void {
  const lifetime = new AbortController();
  let source: EventSource | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let failures = 0;

  const close = () => {
    clearTimeout(timer);
    source?.close();
  };
  const fail = () => {
    close();
    report('down');
    checkSession();
    timer = setTimeout(open, Math.min(500 * 2 ** failures++, longestRetryMs));
  };
  const expectMore = () => {
    clearTimeout(timer);
    timer = setTimeout(fail, longestSilenceMs);
  };
  const open = () => {
    close();
    // A browser allows a host six HTTP/1.1 connections, which tabs in the background would use up.
    if (document.hidden) return;
    expectMore();
    source = new EventSource(urlOf('watchChanges', {}));
    source.onopen = () => {
      failures = 0;
      report('live');
      void noteChanges(topics);
    };
    source.onmessage = ({ data }: MessageEvent<string>) => {
      expectMore();
      void noteChanges(JSON.parse(data) as string[]);
    };
    // EventSource gives up for good after an HTTP error, such as a proxy's 502, so retrying is left to us.
    source.onerror = fail;
  };

  document.addEventListener('visibilitychange', open, { signal: lifetime.signal });
  // A change of network can leave the old stream open and silent.
  for (const event of ['online', 'offline']) addEventListener(event, open, { signal: lifetime.signal });
  open();
  return () => {
    lifetime.abort();
    close();
  };
}

export function useLiveUpdates(): StreamState {
  const [state, setState] = useState<StreamState>('connecting');
  useEffect(() => watch(setState), []);
  return state;
}
