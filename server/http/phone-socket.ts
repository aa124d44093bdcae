import { STATUS_CODES, type IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { agentSite, type AgentCommand } from '../../protocol/agent-socket.js';
import { agentMessageSchema } from '../../protocol/agents.js';
import { clientMessageSchema } from '../../protocol/phone.js';
import { maxMessageBytes } from '../../protocol/socket.js';
import { PathSlot, type PreparedPaths } from '../calls/prepared-paths.js';
import type { Visits } from '../calls/visits.js';
import type { SignIns } from '../dialer/agents/sign-ins.js';
import type { Clock } from '../util/clock.js';
import type { Log } from '../util/log.js';
import { PhoneLink } from './phone-link.js';
import { addressReader, mayUseSite } from './visitor.js';

/** Sockets beyond a site's limit for one address: those being resumed, or being told that there are too many. */
const spareSockets = 20;
/** A whole call centre may be behind one address. */
const agentsPerAddress = 500;

export interface PhoneSocketContext {
  visits: Visits;
  signIns: SignIns;
  prepared: PreparedPaths;
  trustedProxies: string[];
  clock: Clock;
  log: Log;
}

function refuse(socket: Duplex, status: number, text: string): void {
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Type: text/plain`;
  socket.end(`${head}\r\nContent-Length: ${Buffer.byteLength(text)}\r\n\r\n${text}`, () => socket.destroy());
}

/** The handler of `upgrade` that lets phones in at `/ws`. */
export function phoneSocket(
  context: PhoneSocketContext,
): (request: IncomingMessage, socket: Duplex, head: Buffer) => void {
  const { visits } = context;
  const addressOf = addressReader(context.trustedProxies);
  const openSockets = new Map<string, number>();
  // A message somewhat too large gets an error. Past this size it is not even read, and the socket closes with 1009.
  const server = new WebSocketServer({
    noServer: true,
    maxPayload: 8 * maxMessageBytes,
    clientTracking: false,
  });

  return (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    const [path, query] = (request.url ?? '').split('?');
    if (path !== '/ws') return refuse(socket, 404, 'The phone connects at /ws.');
    const siteId = new URLSearchParams(query).get('site') || 'default';
    const site = visits.site(siteId);
    const origin = request.headers.origin ?? '';
    if (!mayUseSite(request, site)) {
      return refuse(socket, 403, "This page's origin is not among the site's origins.");
    }

    const address = addressOf(request);
    const isAgent = siteId === agentSite;
    const key = `${isAgent ? agentSite : site?.id} ${address}`;
    const open = openSockets.get(key) ?? 0;
    if (open >= (isAgent ? agentsPerAddress : (site?.limits.connectionsPerAddress ?? 0)) + spareSockets) {
      return refuse(socket, 429, 'This address has too many connections.');
    }
    openSockets.set(key, open + 1);
    socket.once('close', () => {
      const left = (openSockets.get(key) ?? 1) - 1;
      if (left > 0) openSockets.set(key, left);
      else openSockets.delete(key);
    });
    server.handleUpgrade(request, socket, head, (webSocket) => {
      if (isAgent) {
        const admit = context.signIns.admit.bind(context.signIns);
        return void new PhoneLink<AgentCommand>(webSocket, { ...context, schema: agentMessageSchema, admit });
      }
      new PhoneLink<never>(webSocket, {
        ...context,
        schema: clientMessageSchema,
        media: new PathSlot(context.prepared, { siteId, address }),
        siteFor: (siteToken) => visits.siteFor(siteId, siteToken),
        admit: (link, hello) => visits.admit(link, hello, { siteId, address, origin }),
      });
    });
  };
}
