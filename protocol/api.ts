/** The REST API under `/api/v1`. The server's routes, the OpenAPI document and the console's client all come from this table. */
import { z } from 'zod';
import * as accounts from './accounts.js';
import * as admin from './admin.js';
import { causes } from './call.js';
import { campaignRoutes } from './campaign-routes.js';
import { flagSchema, pageOf, pageQuerySchema } from './common.js';
import { gatewayListSchema } from './gateways.js';
import * as history from './history.js';
import { menuRoutes } from './menu-routes.js';
import * as pools from './pools.js';
import { recordingRoutes } from './recordings.js';
import * as sites from './sites.js';
import * as webhooks from './webhooks.js';
import { callbackSchema } from './widget.js';

export interface Route {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** `:id` is the only parameter. */
  path: string;
  summary: string;
  query?: z.ZodObject;
  /** `file`: the bytes of a file of up to 20 MB. */
  body?: z.ZodType | 'file';
  /** A string is the media type of a stream. With none, the answer is 204. */
  response?: z.ZodType | string;
  /** The answer is 201. */
  created?: true;
  /** What to do about a file over the limit, if not to split it. */
  ifTooLarge?: string;
  /** Changes nothing, though it is no GET. */
  readOnly?: true;
}

export const maxFileBytes = 20 * 1024 * 1024;

const page = pageQuerySchema;
/** A change that would cut a live call gets 409 unless it is forced. */
const force = z.object({ force: flagSchema });
const shownOnce = z.object({ secret: z.string() });
const account = accounts.accountViewSchema;
const site = sites.siteViewSchema;
const pool = pools.poolViewSchema;
const webhook = webhooks.webhookSchema;

export const routes = {
  getOverview: {
    method: 'GET',
    path: '/overview',
    summary: 'Lines, waiting visitors and live calls',
    response: admin.overviewSchema,
  },
  getStatistics: {
    method: 'GET',
    path: '/statistics',
    summary: 'Calls, outcomes and pool use over time',
    query: z.object({ range: z.enum(history.statisticsRanges).default('day') }),
    response: history.statisticsSchema,
  },
  getStatus: {
    method: 'GET',
    path: '/status',
    summary: 'How much of each resource is open',
    response: z.object({ engine: z.string() }).catchall(z.union([z.int(), z.string()])),
  },
  listGateways: {
    method: 'GET',
    path: '/gateways',
    summary: 'List the gateways that share the database',
    response: gatewayListSchema,
  },
  watchChanges: {
    method: 'GET',
    path: '/events',
    summary: 'Server-sent events that list what has changed',
    response: 'text/event-stream',
  },
  getOpenApi: { method: 'GET', path: '/openapi.json', summary: 'This document', response: z.looseObject({}) },

  listAccounts: {
    method: 'GET',
    path: '/accounts',
    summary: 'List accounts',
    query: accounts.accountQuerySchema,
    response: pageOf(account).extend({ total: z.int() }),
  },
  addAccount: {
    method: 'POST',
    path: '/accounts',
    summary: 'Add an account',
    body: accounts.newAccountSchema,
    response: account,
    created: true,
  },
  addAccountRange: {
    method: 'POST',
    path: '/accounts/range',
    summary: 'Add a range of accounts',
    body: accounts.accountRangeSchema,
    response: z.object({ added: z.int() }),
    created: true,
  },
  importAccounts: {
    method: 'POST',
    path: '/accounts/import',
    summary: 'Import accounts',
    query: accounts.accountImportQuerySchema,
    body: 'file',
    response: accounts.accountImportSchema,
  },
  getAccount: { method: 'GET', path: '/accounts/:id', summary: 'Read an account', response: account },
  changeAccount: {
    method: 'PATCH',
    path: '/accounts/:id',
    summary: 'Change an account',
    body: accounts.accountPatchSchema,
    response: account,
  },
  deleteAccount: { method: 'DELETE', path: '/accounts/:id', summary: 'Delete an account' },

  listPools: { method: 'GET', path: '/pools', summary: 'List pools', query: page, response: pageOf(pool) },
  addPool: {
    method: 'POST',
    path: '/pools',
    summary: 'Add a pool',
    body: pools.newPoolSchema,
    response: pool,
    created: true,
  },
  changePool: {
    method: 'PATCH',
    path: '/pools/:id',
    summary: 'Change a pool',
    body: pools.poolPatchSchema,
    response: pool,
  },
  deletePool: { method: 'DELETE', path: '/pools/:id', summary: 'Delete a pool that nothing uses' },
  listLeases: {
    method: 'GET',
    path: '/leases',
    summary: 'List leases',
    query: page,
    response: pageOf(pools.leaseSchema),
  },
  endLease: { method: 'DELETE', path: '/leases/:id', summary: 'End a lease', query: force },

  listSites: { method: 'GET', path: '/sites', summary: 'List sites', query: page, response: pageOf(site) },
  addSite: {
    method: 'POST',
    path: '/sites',
    summary: 'Add a site',
    body: sites.newSiteSchema,
    response: site,
    created: true,
  },
  getSite: { method: 'GET', path: '/sites/:id', summary: 'Read a site', response: site },
  changeSite: {
    method: 'PATCH',
    path: '/sites/:id',
    summary: 'Change a site',
    body: sites.sitePatchSchema,
    response: site,
  },
  deleteSite: { method: 'DELETE', path: '/sites/:id', summary: 'Delete a site', query: force },
  checkNumber: {
    method: 'GET',
    path: '/sites/:id/check',
    summary: "Check a number against a site's patterns",
    query: z.object({ number: z.string().max(256) }),
    response: z.object({
      allowed: z.boolean(),
      number: z.string().optional(),
      pattern: z.string().optional(),
      cause: z.enum(causes).optional(),
    }),
  },
  renewTokenSecret: {
    method: 'POST',
    path: '/sites/:id/token-secret',
    summary: "Make a new secret for a site's tokens",
    response: shownOnce,
  },

  listCalls: {
    method: 'GET',
    path: '/calls',
    summary: 'List calls, newest first',
    query: history.callQuerySchema,
    response: pageOf(history.callRecordSchema),
  },
  exportCalls: {
    method: 'GET',
    path: '/calls/export',
    summary: 'Export calls',
    query: history.callFilterSchema,
    response: 'text/csv',
  },
  getCall: {
    method: 'GET',
    path: '/calls/:id',
    summary: 'Read a call, with its SIP messages',
    response: history.callRecordSchema.extend({ sip: history.sipTraceSchema }),
  },
  hangUpCall: { method: 'POST', path: '/calls/:id/hang-up', summary: 'Hang up a call' },

  testCallMenu: {
    method: 'POST',
    path: '/menus/:id/test-call',
    summary: 'Make a token with which a phone can call a menu for an hour',
    response: z.object({ site: z.string(), token: z.string(), destination: z.string() }),
  },

  listCallbacks: {
    method: 'GET',
    path: '/callbacks',
    summary: 'List call-back requests, newest first',
    query: page.extend({ done: z.stringbool().optional() }),
    response: pageOf(callbackSchema),
  },
  changeCallback: {
    method: 'PATCH',
    path: '/callbacks/:id',
    summary: 'Mark a call-back request',
    body: z.strictObject({ done: z.boolean() }),
    response: callbackSchema,
  },
  deleteCallback: { method: 'DELETE', path: '/callbacks/:id', summary: 'Delete a call-back request' },

  listWebhooks: {
    method: 'GET',
    path: '/webhooks',
    summary: 'List webhooks',
    query: page,
    response: pageOf(webhook),
  },
  addWebhook: {
    method: 'POST',
    path: '/webhooks',
    summary: 'Add a webhook',
    body: webhooks.newWebhookSchema,
    response: webhook.extend(shownOnce.shape),
    created: true,
  },
  changeWebhook: {
    method: 'PATCH',
    path: '/webhooks/:id',
    summary: 'Change a webhook',
    body: webhooks.webhookPatchSchema,
    response: webhook,
  },
  deleteWebhook: { method: 'DELETE', path: '/webhooks/:id', summary: 'Delete a webhook' },
  testWebhook: {
    method: 'POST',
    path: '/webhooks/:id/test',
    summary: 'Send a test event',
    response: webhooks.deliverySchema,
  },

  listTokens: {
    method: 'GET',
    path: '/tokens',
    summary: 'List API tokens',
    query: page,
    response: pageOf(admin.tokenSchema),
  },
  addToken: {
    method: 'POST',
    path: '/tokens',
    summary: 'Make an API token',
    body: admin.newTokenSchema,
    response: admin.tokenSchema.extend(shownOnce.shape),
    created: true,
  },
  revokeToken: { method: 'DELETE', path: '/tokens/:id', summary: 'Revoke an API token' },
  changePassword: {
    method: 'POST',
    path: '/password',
    summary: "Change the console's password",
    body: admin.passwordChangeSchema,
  },
  listAudit: {
    method: 'GET',
    path: '/audit',
    summary: 'Read the audit log, newest first',
    query: page,
    response: pageOf(admin.auditEntrySchema),
  },
  getSettings: {
    method: 'GET',
    path: '/settings',
    summary: 'Read the settings',
    response: admin.settingsSchema,
  },
  changeSettings: {
    method: 'PATCH',
    path: '/settings',
    summary: 'Change the settings',
    body: admin.settingsSchema.partial(),
    response: admin.settingsSchema,
  },

  ...menuRoutes,
  ...campaignRoutes,
  ...recordingRoutes,
} as const satisfies Record<string, Route>;

export type Routes = typeof routes;
export type RouteName = keyof Routes;

type Part<Name extends RouteName, Key extends string> =
  Routes[Name] extends Record<Key, infer Value> ? Value : undefined;

/** As the server's handler gets it. A client sends `z.input` of the same schema. */
export type QueryOf<Name extends RouteName> =
  Part<Name, 'query'> extends z.ZodType ? z.output<Part<Name, 'query'>> : undefined;
export type BodyOf<Name extends RouteName> =
  Part<Name, 'body'> extends z.ZodType
    ? z.output<Part<Name, 'body'>>
    : Part<Name, 'body'> extends 'file'
      ? Uint8Array
      : undefined;
export type ResponseOf<Name extends RouteName> =
  Part<Name, 'response'> extends z.ZodType ? z.output<Part<Name, 'response'>> : void;
