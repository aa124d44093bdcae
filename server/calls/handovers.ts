/** The far end puts someone else in its place: by REFER (we call them), or by INVITE with Replaces. */
import type { IncomingCall } from '../sip/incoming-call.js';
import type { ReceivedRefer } from '../sip/refer.js';
import type { Call } from './call.js';
import type { Party } from './party.js';

export function acceptHandovers(call: Call): void {
  const listen = (party: Party): void => {
    party.on('refer', (refer) => followRefer(call, party, refer));
    party.on('replaced', (incoming) => takeReplacement(call, party, incoming));
  };
  listen(call.active);
  call.on('party', listen);
}

function canHandOver(call: Call, party: Party): boolean {
  return party === call.active && !call.waiting && !call.successor && !call.transferring;
}

function followRefer(call: Call, party: Party, refer: ReceivedRefer): void {
  if (!canHandOver(call, party)) return refer.refuse(603);
  const permit = call.context.gate.admit(refer.number, { beside: 1 });
  if ('state' in permit) return refer.refuse(403);
  refer.accept();
  const successor = call.addParty(permit);
  call.successor = successor;
  successor.once('ended', ({ status }) => successor.session || void refer.report(status ?? 503));
  successor.once('answered', () => {
    takeOver(call, party, successor);
    void refer.report(200).then(() => call.dismiss(party));
  });
  call.withMedia((media) => successor.dial(media, { headers: refer.headers }));
}

function takeReplacement(call: Call, party: Party, incoming: IncomingCall): void {
  if (!canHandOver(call, party)) return incoming.refuse(603);
  const successor = call.addParty(incoming);
  call.successor = successor;
  successor.apply('pick-up');
  successor.once('answered', () => {
    takeOver(call, party, successor);
    call.dismiss(party);
  });
  call.withMedia((media) => successor.answer(media));
}

function takeOver(call: Call, party: Party, successor: Party): void {
  // A visitor who holds the call must not be overheard by whoever takes it over.
  if (call.active === party && party.heldByUs) successor.hold().catch(() => undefined);
  call.active = successor;
  call.successor = undefined;
  call.changed();
}
