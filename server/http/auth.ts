import { createHash, timingSafeEqual } from 'node:crypto';
import type { RequestHandler } from 'express';
import { sendProblem } from './problem.js';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export function requireToken(adminToken: string | undefined): RequestHandler {
  return (request, response, next) => {
    const [, given] = /^Bearer +(.+)$/i.exec(request.get('authorization') ?? '') ?? [];
    if (adminToken && given && timingSafeEqual(digest(given), digest(adminToken))) return next();
    const detail = adminToken
      ? 'Send the admin token as "Authorization: Bearer TOKEN".'
      : 'The API is closed until RINGDOWN_ADMIN_TOKEN is set.';
    sendProblem(response.set('WWW-Authenticate', 'Bearer'), 401, detail);
  };
}
