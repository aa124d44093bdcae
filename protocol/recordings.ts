import { z } from 'zod';
import { flagSchema, pageOf, pageQuerySchema, timeSchema } from './common.js';

export const recordingKinds = ['message', 'call'] as const;

export const recordingSchema = z.object({
  id: z.string(),
  /** A voice message has one channel. A call has the visitor on the left, and the other party on the right. */
  kind: z.enum(recordingKinds),
  /** The call in the history. */
  callId: z.string().optional(),
  site: z.string().optional(),
  from: z.string(),
  to: z.string().optional(),
  /** The id of the menu that took a message, and the name of its node. */
  menu: z.string().optional(),
  node: z.string().optional(),
  startedAt: timeSchema,
  /** It grows while the call goes on. */
  seconds: z.number(),
});

export const recordingQuerySchema = pageQuerySchema.extend({
  kind: z.enum(recordingKinds).optional(),
  callId: z.uuid().optional(),
});

export const recordingRoutes = {
  listRecordings: {
    method: 'GET',
    path: '/recordings',
    summary: 'List voice messages and call recordings, newest first',
    query: recordingQuerySchema,
    response: pageOf(recordingSchema),
  },
  getRecording: {
    method: 'GET',
    path: '/recordings/:id',
    summary: 'Read a recording',
    response: recordingSchema,
  },
  playRecording: {
    method: 'GET',
    path: '/recordings/:id/audio',
    summary: 'Play or download a recording',
    query: z.object({ download: flagSchema }),
    response: 'audio/wav',
  },
  deleteRecording: { method: 'DELETE', path: '/recordings/:id', summary: 'Delete a recording' },
} as const;

export type Recording = z.infer<typeof recordingSchema>;
export type RecordingQuery = z.infer<typeof recordingQuerySchema>;

export const channelsOf = ({ kind }: Pick<Recording, 'kind'>): number => (kind === 'call' ? 2 : 1);
