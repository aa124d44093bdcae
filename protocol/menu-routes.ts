/** The part of the route table for menus, their prompts, and ring groups. */
import { z } from 'zod';
import { flagSchema, idSchema, pageOf, pageQuerySchema as page } from './common.js';
import { groupPatchSchema, groupSchema as group, newGroupSchema } from './groups.js';
import {
  menuFormats,
  menuSchema as menu,
  menuSummarySchema,
  nodeFieldsSchema,
  uploadSchema,
} from './menus.js';

const saving = z.object({
  /** Checks the menu, and stores nothing. */
  dryRun: flagSchema,
  /** The code page, such as windows-1250, of a file that is not Unicode. */
  encoding: z.string().max(40).optional(),
});
const menuFile = { body: 'file', ifTooLarge: 'A menu within its limits is smaller.' } as const;

export const menuRoutes = {
  listMenus: {
    method: 'GET',
    path: '/menus',
    summary: 'List menus',
    query: page,
    response: pageOf(menuSummarySchema),
  },
  addMenu: {
    method: 'POST',
    path: '/menus',
    summary: 'Add a menu',
    /** Without an `id`, it gets one made from its name. */
    query: saving.extend({ id: idSchema.optional() }),
    ...menuFile,
    response: menu,
    created: true,
  },
  getMenu: { method: 'GET', path: '/menus/:id', summary: 'Read a menu', response: menu },
  replaceMenu: {
    method: 'PUT',
    path: '/menus/:id',
    summary: 'Replace a menu',
    query: saving,
    ...menuFile,
    response: menu,
  },
  deleteMenu: { method: 'DELETE', path: '/menus/:id', summary: 'Delete a menu that nothing uses' },
  exportMenu: {
    method: 'GET',
    path: '/menus/:id/export',
    summary: 'Export a menu as JSON or XML, with its audio',
    query: z.object({ format: z.enum(menuFormats).default('json') }),
    response: '*/*',
  },

  uploadPrompt: {
    method: 'POST',
    path: '/prompts',
    summary: 'Upload a WAV for a menu',
    body: 'file',
    ifTooLarge: 'Save it with one channel at 8 or 16 kHz, which loses nothing on a phone.',
    response: uploadSchema,
    created: true,
  },
  getPrompt: {
    method: 'GET',
    path: '/prompts/:id',
    summary: 'Hear an upload as callers do',
    response: 'audio/wav',
  },
  previewPrompt: {
    method: 'POST',
    path: '/prompts/preview',
    summary: "Hear a message in the gateway's voice",
    body: z.strictObject({ message: nodeFieldsSchema.shape.message.unwrap().min(1) }),
    response: 'audio/wav',
    readOnly: true,
  },

  listGroups: {
    method: 'GET',
    path: '/groups',
    summary: 'List ring groups',
    query: page,
    response: pageOf(group),
  },
  addGroup: {
    method: 'POST',
    path: '/groups',
    summary: 'Add a ring group',
    body: newGroupSchema,
    response: group,
    created: true,
  },
  getGroup: { method: 'GET', path: '/groups/:id', summary: 'Read a ring group', response: group },
  changeGroup: {
    method: 'PATCH',
    path: '/groups/:id',
    summary: 'Change a ring group',
    body: groupPatchSchema,
    response: group,
  },
  deleteGroup: { method: 'DELETE', path: '/groups/:id', summary: 'Delete a ring group that nothing uses' },
} as const;
