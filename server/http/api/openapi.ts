import { z } from 'zod';
import { routes, type Route } from '../../../protocol/api.js';
import { version } from '../../util/version.js';

const problem = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  detail: z.string(),
  /** For a menu: each fault, with the id and the name of its node. */
  errors: z
    .array(
      z.object({
        node: z.string().optional(),
        name: z.string().optional(),
        path: z.string(),
        message: z.string(),
      }),
    )
    .optional(),
});

/** Schemas that refer to themselves, which a document can hold only among its components. */
const named: Record<string, unknown> = {};

function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): z.core.JSONSchema.BaseSchema {
  const made = z.toJSONSchema(schema, {
    io,
    // Later versions may add fields to an answer.
    override: ({ jsonSchema }) =>
      io === 'output' && jsonSchema.additionalProperties === false && delete jsonSchema.additionalProperties,
  });
  const text = JSON.stringify(made).replaceAll('"#/$defs/', '"#/components/schemas/');
  const { $schema: _dialect, $defs, ...rest } = JSON.parse(text) as z.core.JSONSchema.BaseSchema;
  Object.assign(named, $defs);
  return rest;
}

function parameters({ path, query }: Route): object[] {
  // A query's values all arrive as text, so their types are told from what they are read as.
  const inQuery = Object.entries<z.ZodType>(query?.shape ?? {}).map(([name, schema]) => ({
    name,
    in: 'query',
    required: !schema.safeParse(undefined).success,
    schema: jsonSchema(schema, 'output'),
  }));
  return path.includes(':id')
    ? [{ name: 'id', in: 'path', required: true, schema: { type: 'string' } }, ...inQuery]
    : inQuery;
}

function content(what: z.ZodType | string, io: 'input' | 'output'): object {
  if (typeof what !== 'string') return { 'application/json': { schema: jsonSchema(what, io) } };
  return { [what === 'file' ? 'application/octet-stream' : what]: {} };
}

function operation(operationId: string, route: Route): object {
  const { summary, path, body, response, created } = route;
  const success = response
    ? { [created ? 201 : 200]: { description: summary, content: content(response, 'output') } }
    : { 204: { description: 'Done' } };
  return {
    operationId,
    summary,
    tags: [path.split('/')[1]],
    parameters: parameters(route),
    requestBody: body && { required: true, content: content(body, 'input') },
    responses: { ...success, default: { $ref: '#/components/responses/Problem' } },
  };
}

export function openApiDocument(): Record<string, unknown> {
  const paths: Record<string, Record<string, object>> = {};
  for (const [name, route] of Object.entries<Route>(routes)) {
    (paths[route.path.replace(':id', '{id}')] ??= {})[route.method.toLowerCase()] = operation(name, route);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Ringdown', version },
    servers: [{ url: '/api/v1' }],
    security: [{ token: [] }],
    paths,
    components: {
      schemas: named,
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: {
        Problem: {
          description: 'RFC 9457',
          content: { 'application/problem+json': { schema: jsonSchema(problem, 'output') } },
        },
      },
    },
  };
}
