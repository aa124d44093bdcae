/** The far end puts someone else in its place: by REFER (we call them), or by INVITE with Replaces. */
import type { IncomingCall } from '../sip/incoming-call.js';
import type { ReceivedRefer } from '../sip/refer.js';
import type { Permit } from '../sites/gate.js';
import type { Connection } from './connection.js';
import { Party } from './party.js';

export function acceptHandovers(call: Connection, party: Party): void {
  party.on('refer', (refer) => followRefer(call, party, refer));
  party.on('replaced', (incoming) => takeReplacement(call, party, incoming));
}

function followRefer(call: Connection, party: Party, refer: ReceivedRefer): void {
  if (call.successor || !call.mayReplace(party)) return refer.refuse(603);
  const permit = party.context.gate.admit(refer.number, { beside: 1 });
  if ('state' in permit) return refer.refuse(403);
  refer.accept();
  const successor = addSuccessor(call, party, permit);
  successor.once('ended', ({ status }) => successor.session || void refer.report(status ?? 503));
  successor.once('answered', () => void refer.report(200).then(() => call.dismiss(party)));
  call.withMedia((media) => successor.dial(media, { headers: refer.headers }));
}

function takeReplacement(call: Connection, party: Party, incoming: IncomingCall): void {
  if (call.successor || !call.mayReplace(party)) return incoming.refuse(603);
  const successor = addSuccessor(call, party, incoming);
  call.emit('leg', incoming.leg);
  successor.apply('pick-up');
  successor.once('answered', () => call.dismiss(party));
  call.withMedia((media) => successor.answer(media));
}

/** It is on the party's own account, and under the same limits. */
function addSuccessor(call: Connection, party: Party, origin: Permit | IncomingCall): Party {
  const successor = call.adopt(new Party(origin, party.context));
  call.successor = { party: successor, replaces: party };
  successor.once('answered', () => {
    if (call.successor?.party !== successor) return;
    call.successor = undefined;
    call.replace(party, successor);
  });
  return successor;
}
