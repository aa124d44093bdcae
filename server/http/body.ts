import express, { type RequestHandler } from 'express';
import { RefusedError } from '../util/errors.js';

const sizeOf = (bytes: number): string =>
  bytes < 2 ** 20 ? `${bytes / 2 ** 10} kB` : `${bytes / 2 ** 20} MB`;

/** Express's parsers read a body to its end before they refuse it, however long the sender goes on. */
function stoppingAt(limit: number, refusal: string, parse: RequestHandler): RequestHandler {
  return (request, response, next) => {
    let settled = false;
    const settle = (error?: unknown): void => {
      if (!settled) next(error);
      settled = true;
    };
    const refuse = (): void => settle(new RefusedError(413, refusal));
    if (Number(request.get('content-length')) > limit) return refuse();
    let bytes = 0;
    void parse(request, response, settle);
    if (!settled) request.on('data', (chunk: Buffer) => (bytes += chunk.length) > limit && refuse());
  };
}

/** With `anyType` the content type does not matter, since `curl -d` calls everything a form. */
export function jsonBody(limit: number, { anyType = false } = {}): RequestHandler {
  const parse = express.json({ limit, type: anyType ? () => true : 'application/json' });
  return stoppingAt(limit, `The body is over ${sizeOf(limit)}.`, parse);
}

export function fileBody(limit: number): RequestHandler {
  const refusal = `The file is over ${sizeOf(limit)}. Split it, and import each part.`;
  return stoppingAt(limit, refusal, express.raw({ limit, type: () => true }));
}
