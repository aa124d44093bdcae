import { fileURLToPath } from 'node:url';
import express, { type Express } from 'express';
import helmet from 'helmet';
import type { Log } from '../util/log.js';
import { createApi, type ApiContext } from './api.js';
import { requireToken } from './auth.js';
import { problems, sendProblem } from './problem.js';

const phoneFolder = fileURLToPath(new URL('../../client/phone', import.meta.url));

export interface AppContext extends ApiContext {
  adminToken?: string;
  log: Log;
  missing(): string[];
}

export function createApp(context: AppContext): Express {
  const app = express();
  app.use(
    helmet({
      // Whether a host is HTTPS alone is its owner's decision, and a plain page must load to say that it is one.
      strictTransportSecurity: false,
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
    const missing = context.missing();
    response.status(missing.length > 0 ? 503 : 200).json({ ready: missing.length === 0, missing });
  });
  app.use('/api/v1', requireToken(context.adminToken), createApi(context));
  // The names of these files change with their content.
  app.use('/assets', express.static(`${phoneFolder}/assets`, { immutable: true, maxAge: '1y' }));
  app.use(express.static(phoneFolder));
  app.use(({ method, path }, response) => sendProblem(response, 404, `There is no ${method} ${path}.`));
  app.use(problems(context.log));
  return app;
}
