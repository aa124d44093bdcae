/** The REST API, typed from its route table. */
import type { z } from 'zod';
import type { SessionView } from '../../../protocol/admin.js';
import { routes, type ResponseOf, type Route, type RouteName, type Routes } from '../../../protocol/api.js';
import { ApiError, validate, type FieldError } from './error.js';

type Query<R> = R extends { query: z.ZodObject } ? { query?: Partial<z.output<R['query']>> } : unknown;
type Id<R> = R extends { path: `${string}:id${string}` } ? { id: string } : unknown;
type Body<R> = R extends { body: 'file' }
  ? { body: Blob }
  : R extends { body: z.ZodType }
    ? { body: z.input<R['body']> }
    : unknown;

export type Input<Name extends RouteName> = object &
  Id<Routes[Name]> &
  Query<Routes[Name]> &
  Body<Routes[Name]>;

type Answer<Name extends RouteName> = Routes[Name] extends { response: `audio/${string}` }
  ? Blob
  : ResponseOf<Name>;

interface AnyInput {
  id?: string;
  query?: Record<string, string | number | boolean | undefined>;
  body?: unknown;
}

let csrfToken = '';

async function send(method: string, url: string, body?: unknown, signal?: AbortSignal): Promise<unknown> {
  const isFile = body instanceof Blob;
  const headers: Record<string, string> = method === 'GET' ? {} : { 'X-CSRF-Token': csrfToken };
  if (body !== undefined) headers['Content-Type'] = isFile ? 'application/octet-stream' : 'application/json';
  const request = { method, headers, body: isFile ? body : JSON.stringify(body), signal };
  const response = await fetch(url, request).catch(() => {
    throw new ApiError(0, 'The gateway does not answer. Check that it runs, and your connection.');
  });
  if (response.status === 204) return null;
  if (response.ok && response.headers.get('Content-Type')?.startsWith('audio/')) return response.blob();
  // A proxy in front of the gateway answers with a page of its own.
  const answer = (await response.json().catch(() => undefined)) as
    { detail?: string; errors?: FieldError[] } | undefined;
  if (response.ok && answer) return answer;
  throw new ApiError(
    response.status,
    answer?.detail ?? `The answer was not the gateway's (${response.status}).`,
    answer?.errors?.map((error) =>
      error.node ? { ...error, path: `nodes.${error.node}.${error.path}` } : error,
    ),
  );
}

export function urlOf<Name extends RouteName>(name: Name, input: Input<Name>): string {
  const { id = '', query = {} } = input as AnyInput;
  const search = new URLSearchParams();
  for (const [key, value] of Object.entries(query)) {
    if (value !== undefined && value !== '') search.set(key, String(value));
  }
  const path = routes[name].path.replace(':id', encodeURIComponent(id));
  return `/api/v1${path}${search.size > 0 ? `?${search}` : ''}`;
}

export async function request<Name extends RouteName>(
  name: Name,
  input: Input<Name>,
  signal?: AbortSignal,
): Promise<Answer<Name>> {
  const route: Route = routes[name];
  const { body } = input as AnyInput;
  if (typeof route.body === 'object') validate(route.body, body);
  return (await send(route.method, urlOf(name, input), body, signal)) as Answer<Name>;
}

export async function requestSession(
  method: 'GET' | 'POST' | 'DELETE',
  path: 'session' | 'setup' = 'session',
  body?: object,
): Promise<SessionView> {
  const session = ((await send(method, `/admin/${path}`, body)) ?? { state: 'signed-out' }) as SessionView;
  csrfToken = session.state === 'signed-in' ? session.csrfToken : '';
  return session;
}
