import { randomUUID } from 'node:crypto';
import type { CallView, Ending } from '../../protocol/call.js';
import { normaliseNumber } from '../../protocol/numbers.js';
import type { ClientMessage, ServerMessage } from '../../protocol/phone.js';
import type { Site } from '../../protocol/sites.js';
import type { Line } from '../pool/line.js';
import type { IncomingCall } from '../sip/incoming-call.js';
import { Gate, type Permit } from '../sites/gate.js';
import type { Ledger } from '../sites/ledger.js';
import { pageAddress } from '../sites/page.js';
import type { Grant } from '../sites/token.js';
import { AudioTest } from './audio-test.js';
import { Call, type CallContext } from './call.js';
import type { CallServices } from './connection.js';
import { Controls } from './controls.js';
import { legForDestination, menuLeg, noLine, type Directory, type FirstLeg } from './destinations.js';
import type { CallFacts, Entry, History } from './history.js';
import type { Leg } from './leg.js';
import type { LiveCalls } from './live-calls.js';
import { Party } from './party.js';

export type DeskMessage = Exclude<
  ClientMessage,
  { type: 'hello' | 'ping' | 'leaving' | 'prepare' | 'unprepare' }
>;

export interface Visitor {
  /** What limits are counted by. */
  address: string;
  origin: string;
  grant: Grant;
}

export interface DeskContext extends CallServices {
  ledger: Ledger;
  recordings?: CallContext['recordings'];
  history: History;
  calls: LiveCalls;
  menus: Directory;
}

export interface DeskOwner {
  readonly visitor: Visitor;
  readonly site: Site;
  /** If calls can be made on it. */
  readonly line: Line | undefined;
  readonly send: (message: ServerMessage) => void;
  callEnded(): void;
}

/** A visit's one call at a time: starts it, passes the phone's buttons to it, and records it. */
export class Desk {
  private live?: { controls: Controls; entry: Entry };
  private audioTest?: AudioTest;

  constructor(
    private readonly owner: DeskOwner,
    private readonly context: DeskContext,
  ) {}

  get call(): Call | undefined {
    return this.live?.controls.call;
  }

  /** False if the message does not fit the call's state. */
  obey(message: DeskMessage): boolean {
    const { live, owner } = this;
    switch (message.type) {
      case 'call':
      case 'call-destination':
        if (!live) this.dial(message);
        return !live;
      case 'quality':
        live?.entry.addQuality(message.quality);
        return true;
      case 'audio-test': {
        const codec = owner.line?.account.codec;
        if (live || !codec) return false;
        this.audioTest = new AudioTest(
          message.offer,
          { ...this.context, codec, send: owner.send },
          this.audioTest,
        );
        return true;
      }
      case 'audio-test-end':
        this.audioTest?.close();
        return true;
      default:
        // Both sides may hang up at once.
        return live ? live.controls.press(message) : message.type === 'hang-up';
    }
  }

  ring(line: Line, incoming: IncomingCall): void {
    if (this.live) return incoming.refuse(486);
    const facts = { from: incoming.caller.number, to: line.account.username };
    this.start(this.partyOn(line, incoming), facts, incoming);
    void incoming.ring();
  }

  close(ending: Ending): void {
    this.call?.end(ending);
    this.audioTest?.close();
  }

  private dial(message: Extract<DeskMessage, { type: 'call' | 'call-destination' }>): void {
    const { line, visitor, send } = this.owner;
    const destination = message.type === 'call-destination' ? message.name : undefined;
    const typed = message.type === 'call' ? message.number : '';
    const facts = {
      from: line?.account.username ?? '',
      destination,
      page: pageAddress(visitor.origin, message.page),
    };
    const first = destination === undefined ? this.legForNumber(typed) : this.legForName(destination);
    if ('leg' in first)
      return this.start(first.leg, { ...facts, to: first.to }).connect(message.offer, facts.page);
    const peer = { number: normaliseNumber(typed) ?? '', name: destination };
    const view: CallView = { id: randomUUID(), direction: 'out', peer, ...first };
    this.context.history.refused(view, { ...this.ownFacts, ...facts, to: peer.number });
    send({ type: 'call', call: view });
  }

  private legForNumber(text: string): FirstLeg | Ending {
    const { line } = this.owner;
    if (!line) return noLine;
    const permit = this.gate().admit(text);
    return 'state' in permit ? permit : { leg: this.partyOn(line, permit), to: permit.number };
  }

  private legForName(name: string): FirstLeg | Ending {
    const { visitor, line } = this.owner;
    const context = { ...this.context, gate: this.gate(), caller: { address: visitor.address, line } };
    const { menu } = visitor.grant;
    return menu ? { leg: menuLeg(menu, context), to: `menu:${menu}` } : legForDestination(name, context);
  }

  private partyOn({ agent }: Line, origin: Permit | IncomingCall): Party {
    return new Party(origin, { ...this.context, agent, gate: this.gate() });
  }

  private get ownFacts(): Pick<CallFacts, 'site' | 'address' | 'user' | 'practice'> {
    const { site, visitor, line } = this.owner;
    return {
      site: site.id,
      address: visitor.address,
      user: visitor.grant.sub,
      practice: line?.account.practice && true,
    };
  }

  private gate(): Gate {
    const { owner, context } = this;
    const practiceNumbers = owner.line?.account.practice?.map(({ number }) => number) ?? [];
    return new Gate({
      ...owner.visitor,
      site: () => owner.site,
      ledger: context.ledger,
      clock: context.clock,
      practiceNumbers,
    });
  }

  private start(first: Leg, facts: Omit<CallFacts, 'site'>, incoming?: IncomingCall): Call {
    const { context, owner } = this;
    const { send, line } = owner;
    const mask = facts.destination === undefined ? undefined : { number: '', name: facts.destination };
    const own = { ...context, agent: line?.agent, gate: this.gate() };
    const call = new Call(first, { ...own, codec: line?.account.codec ?? 'PCMU', mask, send });
    const entry = context.calls.track(call, { ...this.ownFacts, ...facts }, incoming?.leg);
    this.audioTest?.close();
    this.live = { controls: new Controls(call, incoming), entry };
    void call.browser.ready.then((connected) => connected && entry.reached('audioMs'));
    call.on('change', () => {
      send({ type: 'call', call: call.view });
      if (!call.ending) return;
      this.live = undefined;
      owner.callEnded();
    });
    send({ type: 'call', call: call.view });
    return call;
  }
}
