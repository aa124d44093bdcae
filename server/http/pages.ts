import { fileURLToPath } from 'node:url';
import express, { Router, type RequestHandler } from 'express';
import type { Visits } from '../calls/visits.js';
import { sendProblem } from './problem.js';

/** This code runs from `dist/server/parts`. */
const folder = (name: string): string => fileURLToPath(new URL(`../../client/${name}`, import.meta.url));

/** The names of these files change with their content. */
const hashed = (name: string): RequestHandler =>
  express.static(folder(name), { immutable: true, maxAge: '1y', fallthrough: false, redirect: false });

const forAnyOrigin: RequestHandler = (_request, response, next) => {
  response.set({ 'Access-Control-Allow-Origin': '*', 'Cross-Origin-Resource-Policy': 'cross-origin' });
  next();
};

/** The built phone, agent's page, console and widget. */
export function pageRoutes(visits: Visits): Router {
  const router = Router();
  router.get(['/', '/index.html'], ({ query }, response, next) => {
    const site = visits.site((typeof query.site === 'string' && query.site) || 'default');
    if (site?.phonePage === false)
      return sendProblem(response, 404, "This site's phone page is switched off.");
    next();
  });
  router.use('/assets', hashed('phone/assets'));
  router.use(express.static(folder('phone'), { extensions: ['html'] }));

  router.use('/admin/assets', hashed('admin/assets'));
  router.use('/admin', express.static(folder('admin'), { index: false, redirect: false }));
  router.get('/admin{/*screen}', (_request, response) =>
    response.sendFile('index.html', { root: folder('admin') }),
  );

  router.get('/widget.js', forAnyOrigin, (_request, response) =>
    response.sendFile('widget.js', { root: folder('widget') }),
  );
  router.use('/widget/assets', forAnyOrigin, hashed('widget'));
  return router;
}
