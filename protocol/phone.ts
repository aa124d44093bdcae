/**
 * The phone's WebSocket, at `/ws?site=ID`: one JSON object in each text frame.
 * The browser sends `hello` first; only `prepare` may go before it.
 * It makes every WebRTC offer, and sends it without waiting for
 * candidates: the gateway is the reachable side, and learns the browser's address from its ICE checks.
 */
import { z } from 'zod';
import type { CallView, Notice, Quality } from './call.js';
import type { Features, LineView, PracticeNumber } from './line.js';

// These are written without zod, so that the SDK's types do not need it.
export type { Features, LineView, PracticeNumber, Quality };

const number = z.string().max(256);
/** The path of the page that a widget is on. With the socket's origin, it becomes the caller's name. */
const page = z.string().max(2000).optional();
/** Signed by the owner's backend, for a site that asks for one. */
const siteToken = z.string().max(4096).optional();
/** `id` comes back in the `media-answer`, so that a late answer is not applied to a newer offer. */
const offer = z.object({ id: z.int().nonnegative(), sdp: z.string().max(16_000) });

export const qualitySchema = z.object({
  lossPercent: z.number().min(0).max(100),
  jitterMs: z.number().min(0).max(60_000),
  roundTripMs: z.number().min(0).max(60_000),
  mos: z.number().min(1).max(5),
}) satisfies z.ZodType<Quality>;

const message = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.object({ type: z.literal(type), ...shape });

export const clientMessageSchema = z.discriminatedUnion('type', [
  /** `resume` is the token of an earlier `welcome`; it takes over that visit's line and call. */
  message('hello', {
    resume: z.string().max(128).optional(),
    siteToken,
    /** False from a button that cannot answer: calls to its line get 480. */
    incoming: z.boolean().optional(),
    /** The one destination that this phone will call. If that is a menu, it leases no line. */
    destination: z.string().max(64).optional(),
  }),
  message('ping', {}),
  /**
   * Connects an audio path ahead of a call, which then names it by sending the same offer. The gateway may
   * leave this unanswered. It answers the call's offer in any case: with the same SDP if it still has the path.
   * Before `hello` it takes no line, and needs the `siteToken` that `hello` would.
   */
  message('prepare', { offer, siteToken }),
  message('unprepare', {}),
  /** The page is going away (`pagehide`), which shortens the grace time. */
  message('leaving', {}),
  message('call', { number, offer, page }),
  /** Calls one of the site's named destinations. */
  message('call-destination', { name: z.string().max(64), offer, page }),
  message('answer', { offer }),
  /** Replaces the call's audio path: after a resume, or when the network has changed. */
  message('media', { offer }),
  /** Ends the call in any state: cancels, declines or hangs up, on both parties of a consultation. */
  message('hang-up', {}),
  message('forward', { number }),
  message('hold', {}),
  message('resume', {}),
  message('dtmf', { digit: z.string().regex(/^[0-9*#A-D]$/) }),
  message('transfer', { number }),
  /** "Ask first": holds the other party and calls `number`. */
  message('consult', { number }),
  message('switch', {}),
  message('complete-transfer', {}),
  /** Ends the consultation and takes the first party off hold. */
  message('go-back', {}),
  /** The last few seconds, as the browser measured them. The averages are stored with the call. */
  message('quality', { quality: qualitySchema }),
  /** With no call: the gateway echoes this audio path until `audio-test-end`, for 20 s at most. */
  message('audio-test', { offer }),
  message('audio-test-end', {}),
]);

export type ClientMessage = z.infer<typeof clientMessageSchema>;
export type MediaOffer = z.infer<typeof offer>;

export interface IceServer {
  urls: string[];
  username?: string;
  credential?: string;
}

export type ServerMessage =
  /** `resumed`: the token was known, and a `call` message follows. Otherwise any earlier call is gone. */
  | { type: 'welcome'; token: string; resumed: boolean; /** It knows `prepare`. */ prepares?: true }
  | { type: 'site'; name: string; features: Features }
  | { type: 'line'; line: LineView }
  /** Comes before a line is `ready`, and again before the TURN credentials run out. */
  | { type: 'ice-servers'; iceServers: IceServer[] }
  | { type: 'call'; call: CallView }
  | { type: 'media-answer'; id: number; sdp: string }
  | { type: 'dtmf'; digit: string }
  | { type: 'notice'; notice: Notice }
  | { type: 'pong' }
  /** The last message was malformed, or does not fit the call's state. Nothing has changed. */
  | { type: 'error'; code: 'bad-message' | 'bad-state'; message: string };
