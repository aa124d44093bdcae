import { STATUS_CODES } from 'node:http';
import type { ErrorRequestHandler, Response } from 'express';
import { ZodError } from 'zod';
import { describeIssues } from '../../protocol/common.js';
import { isDiskFull } from '../util/disk.js';
import { ConflictError, DatabaseAwayError, messageOf, NotFoundError, RefusedError } from '../util/errors.js';
import type { Log } from '../util/log.js';

/** RFC 9457. */
export function sendProblem(response: Response, status: number, detail: string, errors?: object[]): void {
  if (status === 401) response.set('WWW-Authenticate', 'Bearer');
  // What is left of an oversized body is not read.
  if (status === 413) response.set('Connection', 'close');
  const problem = { type: 'about:blank', title: STATUS_CODES[status], status, detail, errors };
  response.status(status).type('application/problem+json').json(problem);
}

/** Express and its body parser mark the client's faults with a status. */
function statusOf(error: unknown): number {
  return error instanceof Error && 'status' in error && typeof error.status === 'number' ? error.status : 500;
}

export function problems(log: Log): ErrorRequestHandler {
  return (error: unknown, request, response, next) => {
    if (response.headersSent) return response.destroyed || next(error);
    if (error instanceof ZodError) return sendProblem(response, 400, describeIssues(error));
    if (error instanceof RefusedError)
      return sendProblem(response, error.status, error.message, error.errors);
    if (error instanceof NotFoundError) return sendProblem(response, 404, error.message);
    if (error instanceof ConflictError) return sendProblem(response, 409, error.message);
    // The parser's own message quotes the body, which may hold a password.
    if (error instanceof SyntaxError) return sendProblem(response, 400, 'The body is not valid JSON.');
    // A missing file's own message names its path on this machine.
    if (statusOf(error) === 404) return sendProblem(response, 404, `There is no ${request.path}.`);
    if (statusOf(error) < 500) return sendProblem(response, statusOf(error), messageOf(error));
    log.error(`${request.method} ${request.path} failed: ${messageOf(error)}`);
    if (isDiskFull(error))
      return sendProblem(response, 507, "The database's disk is full, so this was not saved.");
    if (error instanceof DatabaseAwayError)
      return sendProblem(
        response,
        503,
        'The database cannot be reached. Check whether the change was saved once it is back.',
      );
    sendProblem(response, 500, "The request failed, and the gateway's log says why.");
  };
}
