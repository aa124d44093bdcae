import {
  agentSite,
  type AgentCommand,
  type AgentNews,
  type AgentResult,
  type AgentView,
} from '../../../protocol/agent-socket.js';
import type { ServerMessage } from '../../../protocol/phone.js';
import { Microphone } from '../../sdk/audio/microphone.js';
import { liveCall, Phone, type Texts } from '../../sdk/index.js';
import type { MicrophoneProblem } from '../../sdk/snapshot.js';
import { Store } from '../../sdk/store.js';

export interface Desk {
  agent?: AgentView;
  /** By this browser's clock. */
  wrapUpEndsAt?: number;
  /** Why the agent cannot go ready. */
  microphoneProblem?: MicrophoneProblem;
  /** Why the last result was not stored. */
  refusal?: string;
}

const texts: Partial<Texts> = {
  'offline.token-refused': 'This link is incomplete, or has been revoked. Ask for a new one.',
  'offline.replaced': 'This link has been opened elsewhere. Reload the page to use it here.',
  'call.incoming': 'Connecting…',
};

/** A phone that takes a campaign's calls by itself, with no ringing. */
export class AgentPhone extends Phone {
  private readonly desk = new Store<Desk>({});
  /** Open between calls too, so that no contact waits for a device to start or for a question to be answered. */
  private readonly standby: Microphone = new Microphone(() => this.standbyChanged());
  /** Results that were given while the gateway could not be reached. */
  private readonly unsent = new Map<string, AgentResult>();

  constructor(secret: () => string) {
    super({ site: agentSite, siteToken: secret, saveCalls: false, texts });
    this.subscribe(() => {
      const { microphoneId, link } = this.getSnapshot();
      this.standby.choose(microphoneId);
      if (link.state === 'offline' && link.reason !== 'unreachable') this.standby.close();
    });
  }

  readonly getDesk = (): Desk => this.desk.get();

  readonly subscribeToDesk = (listener: () => void): (() => void) => this.desk.subscribe(listener);

  /** Call it from a click. An agent with no microphone stays paused. */
  async goReady(): Promise<void> {
    this.stopAudioTest();
    this.devices.unlock();
    if (!(await this.standby.open())) this.tell({ type: 'agent-ready' });
  }

  pause(): void {
    this.tell({ type: 'agent-pause' });
  }

  record(callId: string, result: AgentResult): void {
    this.desk.update({ refusal: undefined });
    if (this.tell({ type: 'agent-result', callId, ...result })) this.unsent.delete(callId);
    else this.unsent.set(callId, result);
  }

  protected override tone(): undefined {
    return undefined;
  }

  protected override receive(message: ServerMessage | AgentNews): void {
    switch (message.type) {
      case 'agent':
        return this.show(message.agent);
      case 'agent-error':
        return this.desk.update({ refusal: message.message });
      case 'call':
        // The name is the note, which the page shows in full.
        super.receive({ ...message, call: { ...message.call, peer: { number: message.call.peer.number } } });
        if (liveCall(this.getSnapshot())?.state === 'incoming') this.answer();
        return;
      case 'welcome':
        for (const [callId, result] of [...this.unsent]) this.record(callId, result);
    }
    super.receive(message);
  }

  private tell(command: AgentCommand): boolean {
    return this.connection.send(command);
  }

  private show(agent: AgentView): void {
    if (this.desk.get().agent?.wantsCalls && !agent.wantsCalls && !this.standby.problem) this.standby.close();
    const wrapUpEndsAt = agent.wrapUpMs === undefined ? undefined : Date.now() + agent.wrapUpMs;
    this.desk.update({ agent, wrapUpEndsAt });
  }

  private standbyChanged(): void {
    const { problem } = this.standby;
    this.desk.update({ microphoneProblem: problem });
    if (problem) this.pause();
  }
}
