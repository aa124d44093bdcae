import type { Ending } from '../../protocol/call.js';
import type { ClientMessage } from '../../protocol/phone.js';
import type { IncomingCall } from '../sip/incoming-call.js';
import { refusal } from '../sites/gate.js';
import type { Call } from './call.js';
import { Transfers } from './transfers.js';

export type CallCommand = Exclude<
  ClientMessage,
  {
    type:
      | 'hello'
      | 'ping'
      | 'prepare'
      | 'unprepare'
      | 'leaving'
      | 'call'
      | 'call-destination'
      | 'quality'
      | 'audio-test'
      | 'audio-test-end';
  }
>;

/** Commands and keys that may wait their turn. A script could otherwise queue them without end. */
const maxPending = 64;

/** The phone's buttons, for one call. */
export class Controls {
  private readonly transfers: Transfers;
  private pending = 0;

  constructor(
    readonly call: Call,
    private readonly incoming?: IncomingCall,
  ) {
    this.transfers = new Transfers(call);
  }

  /** False if the command does not fit the call's state. */
  press(command: CallCommand): boolean {
    const { call, transfers, incoming } = this;
    const ringing = call.active.state === 'incoming';
    const answered = call.active.isAnswered && !call.transferring;
    const consulting = call.waiting !== undefined && !call.transferring;
    switch (command.type) {
      case 'hang-up':
        call.hangUp();
        return true;
      case 'answer':
        if (ringing) call.connect(command.offer);
        return ringing;
      case 'media':
        if (!ringing) call.attach(command.offer);
        return !ringing;
      case 'forward':
        return (
          ringing && !!incoming && this.queue('forward', () => transfers.forward(incoming, command.number))
        );
      case 'hold':
        return answered && this.queue('hold', () => call.active.hold());
      case 'resume':
        return answered && this.queue('resume', () => call.active.resume());
      case 'dtmf':
        return answered && this.queue('dtmf', () => this.sendDtmf(command.digit));
      case 'transfer':
        return answered && !consulting && this.queue('transfer', () => transfers.blind(command.number));
      case 'consult':
        return answered && !consulting && this.queue('consult', () => transfers.consult(command.number));
      case 'switch':
        return answered && consulting && this.queue('resume', () => transfers.switchParties());
      case 'complete-transfer':
        return consulting && this.queue('transfer', () => transfers.complete());
      case 'go-back':
        return consulting && this.queue('resume', () => transfers.goBack());
    }
  }

  private queue(...[action, work]: Parameters<Call['command']>): boolean {
    if (this.pending >= maxPending) return false;
    this.pending++;
    this.call.command(action, () => {
      this.pending--;
      return work();
    });
    return true;
  }

  private async sendDtmf(digit: string): Promise<Ending | undefined> {
    const { active, context } = this.call;
    // The switch keeps visitors from a PBX's feature codes, of which a menu has none.
    const allowed = context.gate.site.features.dtmf || !active.session;
    return allowed ? active.sendDtmf(digit) : refusal('switched-off');
  }
}
