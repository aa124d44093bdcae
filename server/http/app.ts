import compression from 'compression';
import express, { type Express } from 'express';
import helmet from 'helmet';
import { addDialerMetrics } from '../dialer/metrics.js';
import { createMetrics } from '../reporting/metrics.js';
import type { ApiContext } from './api/context.js';
import { createApi } from './api/router.js';
import { requireAdmin, signInRoutes } from './auth.js';
import { pageRoutes } from './pages.js';
import { problems, sendProblem } from './problem.js';
import { widgetRoutes } from './widget.js';

export function createApp(context: ApiContext): Express {
  const { access, engine } = context;
  const metrics = createMetrics({ ...context, missing: () => engine.missing() });
  addDialerMetrics(metrics, context.dialer);
  const app = express();
  app.use(
    helmet({
      // Whether a host is HTTPS alone is its owner's decision, and a plain page must load to say that it is one.
      strictTransportSecurity: false,
      // With "no-referrer", browsers send "Origin: null" even to the page's own origin.
      referrerPolicy: { policy: 'same-origin' },
      contentSecurityPolicy: {
        directives: {
          upgradeInsecureRequests: null,
          styleSrc: ["'self'"],
          fontSrc: ["'self'"],
          mediaSrc: ["'self'", 'blob:'],
        },
      },
    }),
  );
  // A phone on another origin asks here whether its network is back.
  app.get('/healthz', (_request, response) =>
    response
      .set({ 'Cross-Origin-Resource-Policy': 'cross-origin', 'Cache-Control': 'no-store' })
      .json({ ok: true }),
  );
  app.get('/readyz', (_request, response) => {
    const missing = engine.missing();
    response.status(missing.length > 0 ? 503 : 200).json({ ready: missing.length === 0, missing });
  });
  app.get('/metrics', requireAdmin(access), async (_request, response) =>
    response.type(metrics.contentType).send(await metrics.metrics()),
  );
  app.use('/api/v1', requireAdmin(access), createApi(context));
  app.use('/admin', signInRoutes(access, context.addressOf));
  app.use('/widget/sites', widgetRoutes(context));
  // Only the pages, which hold no secret for their compressed size to give away.
  app.use(compression(), pageRoutes(context.visits));
  app.use(({ method, path }, response) => sendProblem(response, 404, `There is no ${method} ${path}.`));
  app.use(problems(context.log));
  return app;
}
