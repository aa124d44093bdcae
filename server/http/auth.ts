import { parse as parseCookies } from 'cookie';
import { Router, type CookieOptions, type Request, type RequestHandler, type Response } from 'express';
import { setupSchema, signInSchema, type SessionView } from '../../protocol/admin.js';
import { sessionMs, type Access } from '../admin/access.js';
import { sameText } from '../admin/passwords.js';
import { RefusedError } from '../util/errors.js';
import { isLoopback } from '../util/network.js';
import { isOwnOrigin } from './visitor.js';
import { jsonBody } from './body.js';

/** Browsers take a `__Host-` cookie only over HTTPS and only from this very host, so no sibling domain can plant one. */
const cookieNames = { secure: '__Host-ringdown', loopback: 'ringdown' };

export function sessionOf(request: Request): string | undefined {
  const cookies = parseCookies(request.get('cookie') ?? '');
  return cookies[cookieNames.secure] ?? cookies[cookieNames.loopback];
}

/** The audit log's name for the caller. Throws unless the request has a token, or a session and its CSRF token. */
export async function authenticate(access: Access, request: Request): Promise<string> {
  const [, bearer] = /^Bearer +(.+)$/i.exec(request.get('authorization') ?? '') ?? [];
  const actor = bearer && (await access.bearerOf(bearer));
  if (actor) return actor;
  const session = bearer ? undefined : sessionOf(request);
  if (!session || !(await access.isSession(session))) {
    throw new RefusedError(
      401,
      'Send "Authorization: Bearer" with RINGDOWN_ADMIN_TOKEN, or with a token from the console.',
    );
  }
  const reads = request.method === 'GET' || request.method === 'HEAD';
  if (reads || sameText(request.get('x-csrf-token') ?? '', access.csrfTokenOf(session))) return 'console';
  throw new RefusedError(403, 'The X-CSRF-Token header is missing or wrong. Reload the page.');
}

export function requireAdmin(access: Access): RequestHandler {
  return async (request, response, next) => {
    response.set('Cache-Control', 'no-store');
    response.locals.actor = await authenticate(access, request);
    next();
  };
}

/** The page's origin tells whether the browser uses HTTPS, also behind a proxy. Throws if the cookie would not be safe. */
function cookieFor(request: Request): { name: string; options: CookieOptions } {
  const origin = request.get('origin') ?? `${request.protocol}://${request.get('host')}`;
  const secure = origin.startsWith('https:');
  const host = URL.canParse(origin) ? new URL(origin).hostname.replace(/[[\]]/g, '') : '';
  if (!secure && !isLoopback(host) && host !== 'localhost') {
    throw new RefusedError(403, 'Sign in over HTTPS, or at localhost: plain HTTP would expose the password.');
  }
  if (!isOwnOrigin(origin, request)) {
    throw new RefusedError(
      403,
      "Sign in from the console's own page. A reverse proxy must keep the Host header.",
    );
  }
  return {
    name: secure ? cookieNames.secure : cookieNames.loopback,
    options: { secure, httpOnly: true, sameSite: 'strict' },
  };
}

/** Under `/admin`. protocol/admin.ts describes these. */
export function signInRoutes(access: Access, addressOf: (request: Request) => string): Router {
  const router = Router();
  const json = jsonBody(16 * 2 ** 10);
  const show = async (response: Response, session?: string): Promise<void> => {
    let view: SessionView = { state: (await access.hasPassword()) ? 'signed-out' : 'needs-setup' };
    if (session && (await access.isSession(session)))
      view = { state: 'signed-in', csrfToken: access.csrfTokenOf(session) };
    response.set('Cache-Control', 'no-store').json(view);
  };
  const starting =
    (start: (request: Request) => Promise<string>): RequestHandler =>
    async (request, response) => {
      const { name, options } = cookieFor(request);
      const session = await start(request);
      await show(response.cookie(name, session, { ...options, maxAge: sessionMs }), session);
    };

  router.get('/session', (request, response) => show(response, sessionOf(request)));
  router.post(
    '/session',
    json,
    starting((request) => access.signIn(signInSchema.parse(request.body).password, addressOf(request))),
  );
  router.post(
    '/setup',
    json,
    starting((request) => {
      const { code, password } = setupSchema.parse(request.body);
      return access.setUp(code, password, addressOf(request));
    }),
  );
  router.delete('/session', async (request, response) => {
    const { name, options } = cookieFor(request);
    await access.signOut(sessionOf(request) ?? '');
    response.clearCookie(name, options).status(204).end();
  });
  return router;
}
