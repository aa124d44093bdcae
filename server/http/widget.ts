import { randomUUID } from 'node:crypto';
import { Router, type Request, type Response } from 'express';
import { isOpen } from '../../protocol/hours.js';
import type { Site } from '../../protocol/sites.js';
import { newCallbackSchema, type WidgetSite } from '../../protocol/widget.js';
import { pageAddress } from '../sites/page.js';
import { readGrant } from '../sites/token.js';
import { RefusedError } from '../util/errors.js';
import { Attempts } from '../util/pacer.js';
import type { ApiContext } from './api/context.js';
import { jsonBody } from './body.js';
import { mayUseSite } from './visitor.js';

const hourMs = 3_600_000;

/** Under `/widget/sites`. protocol/widget.ts describes these. */
export function widgetRoutes({ visits, store, webhooks, changes, clock, addressOf }: ApiContext): Router {
  const router = Router();
  const byAddress = new Attempts(clock, { limit: 5, windowMs: hourMs });
  const bySite = new Attempts(clock, { limit: 200, windowMs: hourMs });
  const siteFor = (request: Request, response: Response): Site => {
    const site = visits.site(String(request.params.id));
    const origin = request.get('origin');
    // The refusal is readable too, so that a widget can tell its owner what is wrong.
    response
      .vary('Origin')
      .set({ 'Access-Control-Allow-Origin': origin ?? 'null', 'Cache-Control': 'no-cache' });
    // A browser sends no Origin with a GET to the page's own.
    if (site && (mayUseSite(request, site) || (!origin && request.method === 'GET'))) return site;
    throw new RefusedError(403, "There is no such site, or this page's origin is not among its origins.");
  };

  router.get('/:id', (request, response) => {
    const { name, look, callbacks, openingHours } = siteFor(request, response);
    response.json({ name, look, callbacks, open: isOpen(openingHours, clock.now()) } satisfies WidgetSite);
  });
  router
    .route('/:id/callbacks')
    .all((request, response, next) => {
      siteFor(request, response);
      next();
    })
    .options((_request, response) =>
      response.set('Access-Control-Allow-Headers', 'Content-Type').status(204).end(),
    )
    .post(jsonBody(16 * 2 ** 10, { anyType: true }), async (request, response) => {
      const site = siteFor(request, response);
      if (!site.callbacks) throw new RefusedError(403, 'This site takes no call-back requests.');
      const { siteToken, page, destination = '', ...asked } = newCallbackSchema.parse(request.body);
      const grant = await readGrant(site, siteToken, store.secrets);
      if (typeof grant === 'string') throw new RefusedError(403, grant);
      if (!byAddress.take(`${site.id} ${addressOf(request)}`) || !bySite.take(site.id)) {
        throw new RefusedError(429, 'There have been too many call-back requests. Try again later.');
      }
      const callback = await store.callbacks.add({
        id: randomUUID(),
        site: site.id,
        ...asked,
        destination: Object.hasOwn(site.destinations, destination) ? destination : undefined,
        page: pageAddress(request.get('origin') ?? '', page),
        user: grant.sub,
        createdAt: new Date(clock.now()).toISOString(),
        done: false,
      });
      changes.mark('callbacks');
      webhooks.publish('callback.requested', callback);
      response.status(204).end();
    });
  return router;
}
