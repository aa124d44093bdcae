import type { Request, Response } from 'express';
import type { BodyOf, QueryOf, ResponseOf, RouteName } from '../../../protocol/api.js';
import type { Access } from '../../admin/access.js';
import type { History } from '../../calls/history.js';
import type { LiveCalls } from '../../calls/live-calls.js';
import type { Visits } from '../../calls/visits.js';
import type { Dialer } from '../../dialer/dialer.js';
import type { Cluster } from '../../cluster/cluster.js';
import type { Fleet } from '../../cluster/fleet.js';
import type { Lines } from '../../pool/lines.js';
import type { Charts } from '../../reporting/statistics.js';
import type { Webhooks } from '../../reporting/webhooks.js';
import type { Speech } from '../../speech/speech.js';
import type { Voice } from '../../speech/speech.js';
import type { Store } from '../../store/store.js';
import type { Changes } from '../../util/changes.js';
import type { Clock } from '../../util/clock.js';
import type { Log } from '../../util/log.js';

export interface ApiContext {
  store: Store;
  lines: Lines;
  visits: Visits;
  calls: LiveCalls;
  dialer: Dialer;
  voice: Voice;
  history: History;
  fleet: Fleet;
  cluster: Cluster;
  access: Access;
  charts: Charts;
  webhooks: Webhooks;
  speech: Speech;
  changes: Changes;
  clock: Clock;
  log: Log;
  engine: { name: string; missing(): string[]; usage(): Record<string, number> };
  /** Puts the stored accounts, pools and sites to work. */
  reloader: { readonly practice?: object; reload(): Promise<void> };
  addressOf: (request: Request) => string;
}

/** A request that has passed its route's schemas. */
export interface Exchange<Name extends RouteName> {
  id: string;
  query: QueryOf<Name>;
  body: BodyOf<Name>;
  request: Request;
  /** For a route that streams. */
  response: Response;
  /** Names what is acted on, for the audit log. The id is used otherwise. */
  about: (subject: string) => void;
}

export type Handlers<Names extends RouteName = RouteName> = {
  [Name in Names]: (exchange: Exchange<Name>) => Promise<ResponseOf<Name>> | ResponseOf<Name>;
};

/** The routes whose names end in one of these nouns. */
export type HandlersOf<Noun extends string> = Handlers<Extract<RouteName, `${string}${Noun}${'' | 's'}`>>;

/** A change has taken effect by the time that it is answered. */
export async function applied<T>({ reloader, cluster }: ApiContext, change: Promise<T>): Promise<T> {
  const result = await change;
  await reloader.reload();
  await cluster.spreadEdit();
  return result;
}
