import { randomInt } from 'node:crypto';
import type { Socket } from 'node:dgram';
import { isRtcp, parseRtp, writeRtp } from '../audio/rtp.js';
import type { Content, Dialog, IncomingInvite, IncomingRequest } from '../engine/sip-stack.js';
import { readDescription, sdpOf, sdpType, writeDescription, type Direction } from '../sip/sdp.js';
import { Timer, type Clock } from '../util/clock.js';
import { bindUdp } from '../util/network.js';

/** A caller that has died sends no BYE. */
const longestMs = 3_600_000;
const mirrored: Record<Direction, Direction> = {
  sendrecv: 'sendrecv',
  sendonly: 'recvonly',
  recvonly: 'sendonly',
  inactive: 'inactive',
};

export interface EchoOptions {
  clock: Clock;
  /** Where its RTP listens. */
  mediaAddress: string;
  contact: string;
}

/** Answers a call, and sends each RTP packet back to where it came from. */
export async function answerWithEcho(invite: IncomingInvite, options: EchoOptions): Promise<void> {
  const socket = await bindUdp(options.mediaAddress, 0).catch(() => undefined);
  if (!socket) return invite.respond(503);
  const origin = { id: randomInt(2 ** 31), version: 0 };
  const answer = ({ message }: IncomingRequest): Content | undefined => {
    const offer = readDescription(sdpOf(message) ?? '');
    const audio = offer?.formats.find(({ name }) => name === 'PCMU' || name === 'PCMA');
    if (!offer || !audio || offer.profile !== 'RTP/AVP') return undefined;
    const formats = [
      audio,
      ...offer.formats.filter(({ name, clockRate }) => name === 'telephone-event' && clockRate === 8000),
    ];
    const description = {
      ...offer,
      ...socket.address(),
      formats,
      crypto: undefined,
      direction: mirrored[offer.direction],
    };
    origin.version++;
    return { headers: { Contact: options.contact, ...sdpType }, body: writeDescription(description, origin) };
  };

  reflect(socket);
  const content = answer(invite);
  const accepted = content && (await invite.accept(content));
  if (accepted) await serve(accepted.dialog, answer, options.clock);
  else invite.respond(488);
  socket.close();
}

function reflect(socket: Socket): void {
  const ssrc = randomInt(2 ** 32);
  socket.on('error', () => undefined);
  socket.on('message', (data, { address, port }) => {
    const packet = isRtcp(data) ? undefined : parseRtp(data);
    if (packet) socket.send(writeRtp({ ...packet, ssrc }), port, address);
  });
}

/** Resolves when the dialog is over. */
function serve(
  dialog: Dialog,
  answer: (request: IncomingRequest) => Content | undefined,
  clock: Clock,
): Promise<void> {
  return new Promise((resolve) => {
    const limit = new Timer(clock);
    const end = (): void => {
      limit.clear();
      dialog.close();
      resolve();
    };
    limit.set(longestMs, () => void dialog.request('BYE').then(end));
    dialog.listen({
      lost: end,
      request(request) {
        const { method } = request.message;
        const content = method === 'INVITE' ? answer(request) : undefined;
        if (method === 'REFER') request.respond(603);
        else request.respond(method === 'INVITE' && !content ? 488 : 200, content);
        if (method === 'BYE') end();
      },
    });
  });
}
