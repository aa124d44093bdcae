import { promisify } from 'node:util';
import { Router, type Request, type Response } from 'express';
import { topics } from '../../../protocol/admin.js';
import { maxFileBytes, routes, type Route, type RouteName } from '../../../protocol/api.js';
import { audit } from '../../admin/audit.js';
import { messageOf, RefusedError } from '../../util/errors.js';
import { fileBody, jsonBody } from '../body.js';
import { accountHandlers } from './accounts.js';
import { adminHandlers } from './admin.js';
import { callHandlers } from './calls.js';
import { campaignHandlers } from './campaigns.js';
import type { ApiContext, Exchange, Handlers } from './context.js';
import { groupHandlers } from './groups.js';
import { importHandlers } from './import.js';
import { menuHandlers } from './menus.js';
import { overviewHandlers } from './overview.js';
import { poolHandlers } from './pools.js';
import { recordingHandlers } from './recordings.js';
import { siteHandlers } from './sites.js';
import { webhookHandlers } from './webhooks.js';

const readJson = promisify(jsonBody(2 * 2 ** 20, { anyType: true }));
const readFile = promisify(fileBody(maxFileBytes));

async function readBody({ body, ifTooLarge }: Route, request: Request, response: Response): Promise<unknown> {
  if (!body) return undefined;
  if (body !== 'file') return readJson(request, response).then(() => body.parse(request.body));
  await readFile(request, response).catch((error: unknown) => {
    const reworded = ifTooLarge && error instanceof RefusedError && error.status === 413;
    throw reworded
      ? new RefusedError(413, `The file is over ${maxFileBytes / 2 ** 20} MB. ${ifTooLarge}`)
      : error;
  });
  return request.body ?? new Uint8Array();
}

/** Mounts the table of routes. Whatever is not a GET, or a dry run, goes into the audit log once it has worked. */
export function createApi(context: ApiContext): Router {
  const handlers: Handlers = {
    ...overviewHandlers(context),
    ...accountHandlers(context),
    ...importHandlers(context),
    ...poolHandlers(context),
    ...siteHandlers(context),
    ...menuHandlers(context),
    ...groupHandlers(context),
    ...callHandlers(context),
    ...recordingHandlers(context),
    ...campaignHandlers(context),
    ...webhookHandlers(context),
    ...adminHandlers(context),
  };
  const api = Router();
  for (const [name, route] of Object.entries(routes) as [RouteName, Route][]) {
    const handle = handlers[name] as (
      exchange: Omit<Exchange<RouteName>, 'query' | 'body'> & { query: unknown; body: unknown },
    ) => unknown;
    // A mistyped `dryRun` must not make the change for real.
    const querySchema = route.method === 'GET' ? route.query : route.query?.strict();
    const topic = topics.find((name) => route.path.startsWith(`/${name}`));
    api[route.method.toLowerCase() as Lowercase<Route['method']>](route.path, async (request, response) => {
      const id = String(request.params.id ?? '');
      const query = querySchema?.parse(request.query);
      const body = await readBody(route, request, response);
      let subject = id;
      const result = await handle({ id, query, body, request, response, about: (text) => (subject = text) });

      if (route.method !== 'GET' && !route.readOnly && !query?.dryRun) {
        const fields = route.method === 'PATCH' ? Object.keys(body ?? {}).join(', ') : '';
        const actor = { actor: String(response.locals.actor), address: context.addressOf(request) };
        await audit(
          context.store,
          actor,
          route.summary,
          [subject, fields].filter(Boolean).join(': ') || undefined,
        ).catch((error: unknown) => context.log.error(`The audit log was not written: ${messageOf(error)}`));
        context.changes.mark('audit', ...(topic ? [topic] : []));
      }
      if (!route.response) response.status(204).end();
      else if (typeof route.response !== 'string') response.status(route.created ? 201 : 200).json(result);
    });
  }
  return api;
}
