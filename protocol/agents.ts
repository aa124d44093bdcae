import { z } from 'zod';
import { agentStates, type AgentCommand } from './agent-socket.js';
import { lineOfText, timeSchema } from './common.js';
import { clientMessageSchema, type ClientMessage } from './phone.js';

export const maxCommentLength = 1000;

export const newAgentLinkSchema = z.strictObject({ name: lineOfText(80).trim().min(1) });

/** Lets one person take one campaign's calls in a browser, and nothing else. */
export const agentLinkSchema = z.object({
  id: z.string(),
  campaign: z.string(),
  name: z.string(),
  createdAt: timeSchema,
});

export const agentStatusSchema = z.object({
  /** A phone's number, or a link's id. */
  id: z.string(),
  name: z.string(),
  kind: z.enum(['phone', 'browser']),
  state: z.enum(agentStates),
  since: timeSchema.optional(),
  /** The number of the contact that they have. */
  contact: z.string().optional(),
  /** Why a phone has not taken its last call, such as "not-found (404)", until it takes one. */
  missed: z.string().optional(),
});

export const agentMessageSchema = z.discriminatedUnion('type', [
  ...clientMessageSchema.options,
  z.object({ type: z.literal('agent-ready') }),
  z.object({ type: z.literal('agent-pause') }),
  z.object({
    type: z.literal('agent-result'),
    callId: z.string().max(64),
    result: z.string().max(40).optional(),
    comment: z.string().trim().max(maxCommentLength).optional(),
    doNotCall: z.boolean().optional(),
  }),
]) satisfies z.ZodType<ClientMessage | AgentCommand>;

export type AgentLink = z.infer<typeof agentLinkSchema>;
export type AgentStatus = z.infer<typeof agentStatusSchema>;
