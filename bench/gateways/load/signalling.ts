import { once } from 'node:events';
import { WebSocket } from 'ws';
import type { ClientMessage, ServerMessage } from '../../../protocol/phone.js';
import { JanusLine } from '../janus-line.js';
import type { Access } from '../subjects/subject.js';

/** One caller's line, ready for a call. */
export interface Line {
  /** Resolves to the SDP answer. */
  call(number: string, sdp: string): Promise<string>;
  hangUp(): void;
  close(): void;
}

async function connect(url: string, protocols: string[], origin?: string): Promise<WebSocket> {
  const socket = new WebSocket(url, protocols, { origin });
  socket.on('error', () => undefined);
  await once(socket, 'open');
  return socket;
}

async function ringdownLine(url: string): Promise<Line> {
  const socket = await connect(`${url.replace('http', 'ws')}/ws`, [], url);
  const send = (message: ClientMessage): void => socket.send(JSON.stringify(message));
  const next = <T>(pick: (message: ServerMessage) => T | false): Promise<T> =>
    new Promise((resolve) => {
      const listener = (data: Buffer): void => {
        const picked = pick(JSON.parse(data.toString()) as ServerMessage);
        if (picked === false) return;
        socket.off('message', listener);
        resolve(picked);
      };
      socket.on('message', listener);
    });
  send({ type: 'hello' });
  await next((message) => message.type === 'line' && message.line.state === 'ready');
  const timers: NodeJS.Timeout[] = [];
  return {
    call(number, sdp) {
      // The SDK sends these during a call, and the gateway's work on them belongs to the call's cost.
      const quality = { lossPercent: 0, jitterMs: 1, roundTripMs: 1, mos: 4.4 };
      timers.push(setInterval(() => send({ type: 'ping' }), 500));
      timers.push(setInterval(() => send({ type: 'quality', quality }), 2000));
      send({ type: 'call', number, offer: { id: 0, sdp } });
      return next((message) => message.type === 'media-answer' && message.sdp);
    },
    hangUp: () => send({ type: 'hang-up' }),
    close() {
      timers.forEach(clearInterval);
      socket.close();
    },
  };
}

export async function openLine(access: Access, index: number): Promise<Line> {
  if (access.kind === 'ringdown') return ringdownLine(access.url);
  const line = new JanusLine(await connect(access.url, ['janus-protocol']), access);
  await line.register(index);
  return line;
}
